//! The least that any converter of zlib mzML must do.

use std::{fs, path::Path};

use flate2::{Decompress, FlushDecompress, Status};
use memchr::{memchr, memmem};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::{Result, timed};

const TAG: &[u8] = b"<binary>";
const TRIES: usize = 3;

pub fn time(mzml: &Path) -> Result<Value> {
    let document = fs::read(mzml)?;
    let mut arrays = Vec::new();
    for start in memmem::find_iter(&document, TAG) {
        let rest = &document[start + TAG.len()..];
        arrays.push(&rest[..memchr(b'<', rest).ok_or("the file ends inside an array")?]);
    }
    let mut fastest = f64::INFINITY;
    for _ in 0..TRIES {
        let (seconds, ()) = timed(|| {
            arrays
                .par_iter()
                .try_for_each_init(Decoder::new, |d, text| d.decode(text))
        })?;
        fastest = fastest.min(seconds);
    }
    Ok(json!({ "seconds": fastest }))
}

struct Decoder {
    deflated: Vec<u8>,
    inflater: Decompress,
    inflated: Vec<u8>,
}

impl Decoder {
    fn new() -> Self {
        Self {
            deflated: Vec::new(),
            inflater: Decompress::new(true),
            inflated: vec![0; 1 << 16],
        }
    }

    fn decode(&mut self, text: &[u8]) -> Result<()> {
        self.deflated.clear();
        base64_simd::STANDARD
            .decode_append(text, &mut self.deflated)
            .map_err(|_| "an array is not base64")?;
        self.inflater.reset(true);
        loop {
            let rest = &self.deflated[self.inflater.total_in() as usize..];
            match self
                .inflater
                .decompress(rest, &mut self.inflated, FlushDecompress::None)?
            {
                Status::StreamEnd => return Ok(()),
                Status::BufError => return Err("an array is cut short".into()),
                Status::Ok => {}
            }
        }
    }
}

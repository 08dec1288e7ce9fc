//! A window on a stream of text, whatever compression and encoding it arrived in.

use std::io::{self, Cursor, Read};

use aird_format::{Error, ErrorKind, Result};
use flate2::read::MultiGzDecoder;

use crate::{
    digest::Digester,
    limits, original,
    text::{Narrowed, Wide},
};

/// Small enough to stay in cache between reading and splitting.
const READ_BYTES: usize = 1 << 18;
/// Larger records take the buffer with them instead of being copied.
const MOVE_BYTES: usize = 1 << 23;
/// Enough to recognise gzip and wide encodings.
const PEEK_BYTES: u64 = 8;
/// Enough for a gzip header with a file name.
const GZIP_HEADER_BYTES: u64 = 1024;

type Source<'a> = Box<dyn Read + Send + 'a>;

pub(crate) struct Input<'a> {
    source: Source<'a>,
    pub(crate) wide: Option<Wide>,
    /// Hashes the stream as it arrives.
    pub(crate) file_digester: Digester,
    pub(crate) gzipped: Option<Gzipped>,
    buffer: Vec<u8>,
    /// The pending bytes of `buffer`; what follows them is room for the next read.
    start: usize,
    end: usize,
    offset: u64,
    /// A failure to report once the bytes that came before it are used up.
    failure: Option<Error>,
}

/// What there is to know of a stream that arrives gzipped.
pub(crate) struct Gzipped {
    pub(crate) header: Vec<u8>,
    /// Hashes what is inside.
    pub(crate) digester: Digester,
}

impl<'a> Input<'a> {
    pub(crate) fn new(source: impl Read + Send + 'a) -> Result<Self> {
        let file_digester = Digester::sha256_and_sha1();
        let (mut start, mut source) = peek(Box::new(file_digester.tap(source)), PEEK_BYTES)?;
        let mut gzipped = None;
        // Browsers and servers sometimes gzip a file that is gzipped already.
        for _ in 0..2 {
            if start.starts_with(b"\x1f\x8b") {
                (start, source) = peek(source, GZIP_HEADER_BYTES)?;
                gzipped.get_or_insert_with(|| Gzipped {
                    header: original::gzip_header(&start).to_vec(),
                    digester: Digester::sha256(),
                });
                (start, source) = peek(Box::new(MultiGzDecoder::new(source)), PEEK_BYTES)?;
            }
        }
        if let Some(gzipped) = &gzipped {
            source = Box::new(gzipped.digester.tap(source));
        }
        let wide = Wide::detect(&start);
        if let Some(wide) = wide {
            source = Box::new(Narrowed::new(source, wide));
        }
        Ok(Self {
            source,
            wide,
            file_digester,
            gzipped,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            offset: 0,
            failure: None,
        })
    }

    /// The bytes read and not yet taken.
    pub(crate) fn pending(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Where the pending bytes start in the text.
    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn end_offset(&self) -> u64 {
        self.offset + self.pending().len() as u64
    }

    /// Lengthens the pending bytes; false at the end of the input.
    pub(crate) fn read_more(&mut self) -> Result<bool> {
        let pending = self.end - self.start;
        if pending > limits::RECORD_BYTES {
            return Err(Error::limit(format!(
                "byte {}: one record or tag is longer than the limit of {} MiB",
                self.offset,
                limits::RECORD_BYTES >> 20
            )));
        }
        self.buffer.copy_within(self.start..self.end, 0);
        self.start = 0;
        self.end = pending;
        // Growing steps keep the work linear for callers that look at a long tag afresh.
        let goal = pending + READ_BYTES.max(pending / 8);
        if self.buffer.len() < goal {
            self.buffer.reserve_exact(goal - self.buffer.len());
            self.buffer.resize(goal, 0);
        }
        while self.end < goal && self.failure.is_none() {
            match self.source.read(&mut self.buffer[self.end..goal]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => self.failure = Some(explain(error)),
            }
        }
        match &self.failure {
            Some(failure) if self.end == pending => {
                Err(failure.clone().at(format!("byte {}", self.end_offset())))
            }
            _ => Ok(self.end > pending),
        }
    }

    pub(crate) fn skip(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    pub(crate) fn take(&mut self, count: usize) -> Vec<u8> {
        if count < MOVE_BYTES || self.start > 0 {
            let taken = self.pending()[..count].to_vec();
            self.skip(count);
            return taken;
        }
        let rest = self.pending()[count..].to_vec();
        self.end = rest.len();
        self.offset += count as u64;
        let mut taken = std::mem::replace(&mut self.buffer, rest);
        taken.truncate(count);
        taken.shrink_to_fit();
        taken
    }
}

fn peek(mut source: Source<'_>, length: u64) -> Result<(Vec<u8>, Source<'_>)> {
    let mut start = Vec::new();
    let read = source.by_ref().take(length).read_to_end(&mut start);
    read.map_err(explain)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}

/// The gzip decoder reports bad data as I/O errors.
fn explain(error: io::Error) -> Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    let error = Error::from(error);
    match error.kind() {
        ErrorKind::Io(UnexpectedEof) => Error::corrupt(format!("the file is cut short ({error})")),
        ErrorKind::Io(InvalidData | InvalidInput) => {
            Error::corrupt(format!("the gzip data is damaged or cut short ({error})"))
        }
        _ => error,
    }
}

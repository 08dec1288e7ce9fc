use std::io::{self, BufRead, BufReader, Cursor, Read};

use aird_format::{Error, Result};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use crate::MAX_TEXT_BYTES;

const CHUNK: u64 = 1 << 18;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Text in any encoding, gzipped or not, read as UTF-8 with `\n` line ends.
///
/// A byte-order mark or an XML declaration names the encoding. Otherwise text that is not UTF-8
/// is read in its likeliest code page.
pub struct Text<'a> {
    source: Box<dyn Read + 'a>,
    /// `None` reads UTF-8, with stray bytes taken as Windows-1252.
    decoder: Option<Decoder>,
    /// Plain ASCII leaves the encoding open.
    settled: bool,
    raw: Vec<u8>,
    text: String,
    position: usize,
    total: u64,
    after_return: bool,
    ended: bool,
}

impl<'a> Text<'a> {
    /// Reads the start of `source` to learn how it is stored.
    pub fn new(mut source: impl Read + 'a) -> Result<Self> {
        let mut magic = Vec::new();
        source.by_ref().take(2).read_to_end(&mut magic)?;
        let gzipped = magic == GZIP_MAGIC;
        let whole = Cursor::new(magic).chain(source);
        let mut source: Box<dyn Read> = if gzipped {
            Box::new(MultiGzDecoder::new(BufReader::new(whole)))
        } else {
            Box::new(whole)
        };
        let mut raw = Vec::new();
        source.by_ref().take(CHUNK).read_to_end(&mut raw)?;
        if raw.starts_with(b"PK\x03\x04") || raw.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Error::unsupported(
                "is a workbook or a zip archive; save the table as CSV or tab-separated text",
            ));
        }
        let (marked, mark_length) = Encoding::for_bom(&raw).unzip();
        raw.drain(..mark_length.unwrap_or(0));
        let stated = marked.or_else(|| utf16(&raw)).or_else(|| declared(&raw));
        Ok(Self {
            source,
            decoder: stated.and_then(decoder_for),
            settled: stated.is_some(),
            raw,
            text: String::new(),
            position: 0,
            total: 0,
            after_return: false,
            ended: false,
        })
    }

    fn refill(&mut self) -> Result<()> {
        self.ended = self
            .source
            .by_ref()
            .take(CHUNK)
            .read_to_end(&mut self.raw)?
            == 0;
        self.total += self.raw.len() as u64;
        if self.total > MAX_TEXT_BYTES {
            let gibibytes = MAX_TEXT_BYTES >> 30;
            return Err(Error::limit(format!("holds over {gibibytes} GiB of text")));
        }
        if !self.settled && !self.raw.is_ascii() {
            self.decoder = decoder_for(guess(&self.raw));
            self.settled = true;
        }
        self.text.clear();
        self.position = 0;
        self.decode();
        self.unify_line_ends();
        Ok(())
    }

    fn decode(&mut self) {
        if let Some(decoder) = &mut self.decoder {
            // No byte becomes more than three, and the decoder holds back at most a character.
            self.text.reserve(3 * self.raw.len() + 16);
            let _ = decoder.decode_to_string(&self.raw, &mut self.text, self.ended);
            self.raw.clear();
            return;
        }
        let mut done = 0;
        for chunk in self.raw.utf8_chunks() {
            self.text.push_str(chunk.valid());
            done += chunk.valid().len();
            let stray = chunk.invalid();
            // The last character may go on in the next chunk.
            if self.ended || done + stray.len() < self.raw.len() {
                self.text
                    .push_str(&WINDOWS_1252.decode_without_bom_handling(stray).0);
                done += stray.len();
            }
        }
        self.raw.drain(..done);
    }

    fn unify_line_ends(&mut self) {
        if self.text.is_empty() {
            return;
        }
        self.position = usize::from(self.after_return && self.text.starts_with('\n'));
        self.after_return = self.text.ends_with('\r');
        if self.text.contains('\r') {
            self.text = self.text.replace("\r\n", "\n").replace('\r', "\n");
        }
    }
}

impl BufRead for Text<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.position == self.text.len() && !self.ended {
            self.refill().map_err(io::Error::other)?;
        }
        Ok(&self.text.as_bytes()[self.position..])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount;
    }
}

impl Read for Text<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

fn decoder_for(encoding: &'static Encoding) -> Option<Decoder> {
    (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling())
}

/// Tables and markup are mostly ASCII, so in UTF-16 every other byte is zero.
fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = || start.chunks_exact(2).take(512);
    let mostly_zero = |side: usize| 2 * pairs().filter(|p| p[side] == 0).count() > pairs().count();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&b| b == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut valid = 0;
    let mut stray = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    // A lone stray letter says nothing of a code page, and may be a character cut by the chunk.
    if valid > stray || stray <= 1 {
        return UTF_8;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(bytes, false);
    detector.guess(None, true)
}

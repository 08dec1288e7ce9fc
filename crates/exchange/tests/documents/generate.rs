use std::fmt;

use aird_exchange::Format;
use proptest::prelude::*;

type Points = Vec<(f64, f64)>;

/// A file with uncompressed arrays, and the points that it holds.
#[derive(Clone)]
pub struct Document {
    pub format: Format,
    pub text: Vec<u8>,
    pub spectra: Vec<Points>,
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.text.escape_ascii())
    }
}

pub fn document() -> impl Strategy<Value = Document> {
    let value = || {
        let rounded = (0..2_000_000).prop_map(|thousandths| f64::from(thousandths) / 1000.0);
        prop_oneof![8 => rounded, 1 => Just(0.0), 1 => Just(-0.0), 1 => -1e20..1e20]
    };
    let spectra = prop::collection::vec(prop::collection::vec((value(), value()), 0..12), 1..4);
    let format = prop::sample::select(&super::FORMATS[..]);
    let newline = prop::sample::select(&["\n", "\r\n", "\r", " \n\t"][..]);
    let width = prop::sample::select(&[7, 76, usize::MAX][..]);
    (format, spectra, newline, width, any::<bool>()).prop_map(
        |(format, spectra, newline, width, odd)| {
            Document::new(format, spectra, newline, width, odd)
        },
    )
}

impl Document {
    /// `odd` asks for nested scans in mzXML, and for further columns in MGF.
    pub fn new(
        format: Format,
        spectra: Vec<Points>,
        newline: &str,
        width: usize,
        odd: bool,
    ) -> Self {
        let record = |(number, points): (usize, &Points)| match format {
            Format::MzMl => mzml_spectrum(number, points, width),
            Format::MzXml => mzxml_scan(number, points, width) + if odd { "" } else { "</scan>\n" },
            _ => mgf_ions(number, points, odd),
        };
        let records: String = spectra.iter().enumerate().map(record).collect();
        let text = match format {
            Format::MzMl => format!(
                "<?xml version=\"1.0\"?>\n<mzML>\n<referenceableParamGroup id=\"wide\">{}</referenceableParamGroup>\n\
                 <run id=\"r\"><spectrumList count=\"{}\">\n{records}</spectrumList></run>\n</mzML>\n",
                term(1000523, ""),
                spectra.len()
            ),
            Format::MzXml => {
                let ends = "</scan>".repeat(if odd { spectra.len() } else { 0 });
                format!("<mzXML>\n<msRun>\n{records}{ends}</msRun>\n</mzXML>\n")
            }
            _ => format!("COM=synthetic\n{records}"),
        };
        Self {
            format,
            text: text.replace('\n', newline).into_bytes(),
            spectra,
        }
    }
}

fn base64(bytes: impl Iterator<Item = u8>, width: usize) -> String {
    let text = base64_simd::STANDARD.encode_to_string(bytes.collect::<Vec<_>>());
    let lines = text.as_bytes().chunks(width).map(String::from_utf8_lossy);
    lines.collect::<Vec<_>>().join("\n")
}

fn term(number: u32, value: &str) -> String {
    format!("<cvParam accession=\"MS:{number}\" value=\"{value}\"/>")
}

fn mzml_spectrum(number: usize, points: &Points, width: usize) -> String {
    let array = |kind, value: fn(&(f64, f64)) -> f64| {
        let text = base64(points.iter().map(value).flat_map(f64::to_le_bytes), width);
        format!(
            "<binaryDataArray encodedLength=\"{}\"><referenceableParamGroupRef ref=\"wide\"/>{}<binary>{text}</binary></binaryDataArray>\n",
            text.len(),
            term(kind, "")
        )
    };
    format!(
        "<spectrum index=\"{number}\" id=\"scan={number}\" defaultArrayLength=\"{}\">{}\n{}{}</spectrum>\n",
        points.len(),
        term(1000511, "2"),
        array(1000514, |point| point.0),
        array(1000515, |point| point.1),
    )
}

fn mzxml_scan(number: usize, points: &Points, width: usize) -> String {
    let values = points.iter().flat_map(|&(mz, intensity)| [mz, intensity]);
    format!(
        "<scan num=\"{number}\" msLevel=\"2\" peaksCount=\"{}\" retentionTime=\"PT1M2S\">\n\
         <precursorMz>500.5</precursorMz><peaks precision=\"64\">{}</peaks>\n",
        points.len(),
        base64(values.flat_map(f64::to_be_bytes), width)
    )
}

fn mgf_ions(number: usize, points: &Points, odd: bool) -> String {
    let line = |(position, (mz, intensity)): (usize, &(f64, f64))| match (position + number) % 5 {
        0 | 1 if odd => format!("{mz:e}\t{intensity} 2+\n"),
        2 if odd => format!("{mz} {intensity:?} b{position}\n# note\n"),
        _ => format!("{} {intensity:?}\n", exact(*mz)),
    };
    let lines: String = points.iter().enumerate().map(line).collect();
    format!("BEGIN IONS\nTITLE={number}\nPEPMASS=500.5\n{lines}END IONS\n\n")
}

/// Five decimals where they are enough.
fn exact(value: f64) -> String {
    let fixed = format!("{value:.5}");
    if fixed.parse() == Ok(value) {
        fixed
    } else {
        value.to_string()
    }
}

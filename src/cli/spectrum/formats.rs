use std::path::Path;

use aird_exchange::compact::{self, Notation};
use aird_format::{Error, Interval, Result, Spectrum, SpectrumMeta};
use aird_table::{Field, TableFormat, TableWriter, Value};
use serde::Serialize;

use crate::cli::destination::table_format;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// A table of the points
    Tsv,
    /// The same, with commas
    Csv,
    /// The same, as Parquet
    Parquet,
    /// The metadata and every array
    Json,
    /// One Mascot generic format record
    Mgf,
    /// One line on a grid, where peaks that meet are summed
    Compact,
}

/// The grid and digits of the compact notation, which its text does not record.
#[derive(Default, PartialEq, clap::Args)]
pub struct Compact {
    /// The base of the numbers [default: 10]
    #[arg(long, value_name = "2..36", value_parser = clap::value_parser!(u32).range(2..=36))]
    base: Option<u32>,
    /// Decimals of the m/z grid [default: 0]
    #[arg(long, value_name = "N")]
    mz_decimals: Option<u8>,
    /// Decimals of intensity [default: 0]
    #[arg(long, value_name = "N")]
    intensity_decimals: Option<u8>,
    /// The grid's first and last m/z [default: from 0 to the last peak]
    #[arg(long, value_name = "FIRST:LAST")]
    grid: Option<Interval>,
}

impl Compact {
    fn notation(&self) -> Notation {
        let mut notation = Notation::default();
        notation.base = self.base.unwrap_or(notation.base);
        notation.mz_decimals = self.mz_decimals.unwrap_or(notation.mz_decimals);
        notation.intensity_decimals = self
            .intensity_decimals
            .unwrap_or(notation.intensity_decimals);
        if let Some(Interval {
            low: first,
            high: last,
        }) = self.grid
        {
            notation.first_mz = first.max(0.0);
            notation.last_mz = last.is_finite().then_some(last);
        }
        notation
    }
}

impl Format {
    pub fn of_file(path: Option<&Path>) -> Self {
        let extension = path
            .and_then(Path::extension)
            .and_then(|extension| extension.to_str());
        let named = extension.and_then(|name| clap::ValueEnum::from_str(name, true).ok());
        named.unwrap_or_else(|| match table_format(path) {
            TableFormat::Parquet => Self::Parquet,
            _ => Self::Tsv,
        })
    }

    pub fn render(self, spectrum: &Spectrum, compact: &Compact) -> Result<Vec<u8>> {
        if self != Self::Compact && *compact != Compact::default() {
            return Err(Error::invalid(
                "--base, --grid, --mz-decimals and --intensity-decimals need --format compact",
            ));
        }
        match self {
            Self::Tsv => table(spectrum, TableFormat::Tsv),
            Self::Csv => table(spectrum, TableFormat::Csv),
            Self::Parquet => table(spectrum, TableFormat::Parquet),
            Self::Json => json(spectrum),
            Self::Mgf => Ok(aird_exchange::mgf_text(spectrum).into_bytes()),
            Self::Compact => {
                let line = compact::write(&spectrum.mz, &spectrum.intensity, &compact.notation())?;
                Ok((line + "\n").into_bytes())
            }
        }
    }
}

fn table(spectrum: &Spectrum, format: TableFormat) -> Result<Vec<u8>> {
    let mut fields = vec![Field::number("mz"), Field::number("intensity")];
    let mut values = vec![
        Value::Numbers(&spectrum.mz),
        Value::Numbers(&spectrum.intensity),
    ];
    for array in &spectrum.arrays {
        fields.push(Field::number(&array.name));
        values.push(Value::Numbers(&array.values));
    }
    let mobilities = spectrum.point_mobilities();
    if let Some(mobilities) = &mobilities
        && spectrum.arrays.iter().all(|it| it.name != "mobility")
    {
        fields.push(Field::number("mobility"));
        values.push(Value::Numbers(mobilities));
    }
    let mut table = TableWriter::new(Vec::new(), format, fields)?;
    table.push(&values)?;
    table.finish()
}

#[derive(Serialize)]
struct JsonSpectrum<'a> {
    #[serde(flatten)]
    meta: &'a SpectrumMeta,
    mz: &'a [f64],
    intensity: &'a [f64],
    arrays: Vec<JsonArray<'a>>,
}

#[derive(Serialize)]
struct JsonArray<'a> {
    name: &'a str,
    accession: Option<&'a str>,
    unit: Option<&'a str>,
    values: &'a [f64],
}

fn json(spectrum: &Spectrum) -> Result<Vec<u8>> {
    let arrays = spectrum.arrays.iter().map(|array| JsonArray {
        name: &array.name,
        accession: array.accession.as_deref(),
        unit: array.unit.as_deref(),
        values: &array.values,
    });
    let document = JsonSpectrum {
        meta: &spectrum.meta,
        mz: &spectrum.mz,
        intensity: &spectrum.intensity,
        arrays: arrays.collect(),
    };
    let mut text = serde_json::to_vec(&document).map_err(std::io::Error::from)?;
    text.push(b'\n');
    Ok(text)
}

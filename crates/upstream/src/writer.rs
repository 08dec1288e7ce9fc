//! Writing files for upstream's SDKs.

mod blocks;
mod chromatograms;
mod header;
mod losses;
mod options;
mod plan;
mod quantize;
mod scale;
mod survey;

use std::io::Write;

use aird_format::{Chromatogram, ChromatogramMeta, Description, Result, Spectrum, SpectrumMeta};

use crate::{Reader, bounds, codec::Pair, index::MobilityInfo};
use blocks::BlockWriter;
use losses::Losses;
pub use options::{Layout, WriteOptions};
use plan::{Acquisition, Plan};
use quantize::Quantizer;
use survey::Survey;

/// A run to be written. Upstream groups spectra by block, so they are asked for out of order.
pub trait Source: Sync {
    /// Where the run came from.
    fn description(&self) -> Description;
    /// Every spectrum's metadata, in the run's order.
    fn metas(&self) -> Result<Vec<SpectrumMeta>>;
    /// One spectrum. It may be asked for twice, and from several threads.
    fn spectrum(&self, index: usize) -> Result<Spectrum>;
    /// Every chromatogram's metadata.
    fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>>;
    /// One chromatogram.
    fn chromatogram(&self, index: usize) -> Result<Chromatogram>;
}

impl Source for Reader {
    fn description(&self) -> Description {
        self.description()
    }

    fn metas(&self) -> Result<Vec<SpectrumMeta>> {
        Ok(self.metas().to_vec())
    }

    fn spectrum(&self, index: usize) -> Result<Spectrum> {
        self.spectrum(index)
    }

    fn chromatogram_metas(&self) -> Result<Vec<ChromatogramMeta>> {
        Ok(self.chromatogram_metas().to_vec())
    }

    fn chromatogram(&self, index: usize) -> Result<Chromatogram> {
        self.chromatogram(index)
    }
}

/// What [`write()`] made beside the data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Written {
    /// The content of `X.json`, which must lie beside `X.aird`, both suffixes in lower case.
    pub json: Vec<u8>,
    /// What was rounded or left out, and what the SDK will stumble over.
    pub warnings: Vec<String>,
    /// How many spectra were kept.
    pub spectra: usize,
    /// How many points they have.
    pub points: u64,
    /// How many chromatograms were kept.
    pub chromatograms: usize,
}

/// Writes the content of `X.aird` to `data`. A value that the layout cannot hold is an error.
pub fn write(
    run: &dyn Source,
    layout: Layout,
    options: &WriteOptions,
    data: &mut dyn Write,
) -> Result<Written> {
    options.validate(layout)?;
    let metas = run.metas()?;
    let traces = run.chromatogram_metas()?;
    let plan = Plan::new(&metas, traces.len(), layout)?;
    let survey = match layout {
        Layout::Aird2 => Survey::of(run, &plan)?,
        Layout::StackZdpd => Survey::default(),
    };
    let quantizer = Quantizer::new(layout, options, survey);
    let mut index = header::describe(&run.description(), &plan, &metas, &quantizer);
    let float_scale = (layout == Layout::StackZdpd).then_some(quantizer.intensity_scale);
    index.features += &bounds::features(&options.source_precision, float_scale);
    let mut sink = Sink { data, offset: 0 };
    let mut losses = Losses::default();

    if layout == Layout::Aird2 {
        let mut info = MobilityInfo::default();
        if let Some(mobility) = &quantizer.mobility {
            info.dict_end = sink.put(&Pair::SORTED.encode(&mobility.dictionary)?)?;
            info.unit = Some(mobility.unit.to_owned());
            // The SDK reads the dictionary for no other type.
            info.kind = Some("TIMS".to_owned());
        }
        index.mobi_info = Some(info);
    }
    let writer = BlockWriter {
        run,
        metas: &metas,
        quantizer: &quantizer,
    };
    for group in &plan.groups {
        let block = writer.write(group, plan.acquisition, &mut sink, &mut losses)?;
        index.index_list.push(block);
    }
    let mut chromatograms = 0;
    if plan.acquisition == Acquisition::Mrm {
        chromatograms::write(run, &traces, &mut index, &mut sink, &mut losses)?;
        chromatograms = traces.len();
    }
    let mut warnings = losses.of_values();
    if !options.source_precision.is_exact() {
        warnings.push(format!(
            "the input was already lossy ({}); the index records that, but upstream's tools will not show it",
            options.source_precision
        ));
    }
    warnings.extend(plan.omissions(&metas, traces.len(), layout));
    warnings.extend(header::sdk_defects(&index, &plan, &quantizer, &losses));
    Ok(Written {
        json: header::to_ascii_json(&index)?,
        warnings,
        spectra: plan.spectra().count(),
        points: losses.points,
        chromatograms,
    })
}

struct Sink<'a> {
    data: &'a mut dyn Write,
    offset: u64,
}

impl Sink<'_> {
    /// Appends a segment and returns its length.
    fn put(&mut self, segment: &[u8]) -> Result<u64> {
        self.data.write_all(segment)?;
        self.offset += segment.len() as u64;
        Ok(segment.len() as u64)
    }
}

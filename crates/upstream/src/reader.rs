//! Reading any generation.

mod cache;
mod chromatograms;
mod metas;
mod mobility;
mod points;
mod segments;

use std::sync::Arc;

use aird_format::{
    ByteSource, Chromatogram, ChromatogramMeta, Description, Error, ErrorKind, Precision, Result,
    Spectrum, SpectrumMeta,
};

use crate::{
    MAX_INDEX_BYTES,
    bounds::Bounds,
    codec::ByteCodec,
    index::{Index, feature},
    scheme::Scheme,
};
use cache::StackCache;
use chromatograms::Chromatograms;
use mobility::Mobility;
use segments::{Extent, Place, Unit};

/// A run that AirdPro wrote, or that was written for Aird-SDK.
pub struct Reader {
    data: Arc<dyn ByteSource>,
    scheme: Scheme,
    generation: String,
    description: Description,
    bounds: Bounds,
    warnings: Vec<String>,
    units: Vec<Unit>,
    metas: Vec<SpectrumMeta>,
    places: Vec<Place>,
    stacks: StackCache,
    mobility: Option<Mobility>,
    chromatograms: Chromatograms,
}

impl Reader {
    /// Opens `data`, the bytes of `X.aird`, given those of `X.json` or of the protobuf `X.index`.
    ///
    /// Every offset is checked, and a few spectra are decoded to see that the two belong together.
    pub fn new(json: &[u8], data: Arc<dyn ByteSource>) -> Result<Self> {
        let mut index =
            Index::parse(json).map_err(|error| error.at("the JSON index is not valid"))?;
        let scheme = Scheme::of(&index)?;
        let mut extent = Extent::new(data.size());
        if index.index_list.is_empty() && index.index_end_ptr > 0 {
            let range = extent.claim(index.index_start_ptr..index.index_end_ptr)?;
            index.index_list = ByteCodec::Zstd
                .inflate(&data.read(range)?, MAX_INDEX_BYTES)
                .and_then(|text| Index::parse_blocks(&text))
                .map_err(|error| mismatch(error.at("the list of blocks")))?;
        }
        let (units, places) = segments::locate(&index, scheme.digit, &mut extent)?;
        let (metas, places) = metas::in_run_order(&index, &units, places)?;
        let stacked = units.iter().any(|unit| unit.stacked);
        let layout = scheme.name(stacked);
        let mobility = Mobility::read(&index, &*data, &mut extent)?;
        let chromatograms = Chromatograms::open(&index, &*data, &mut extent)?;
        let warnings = [extent.warning(), chromatograms.warning()];
        let reader = Self {
            generation: match index.version.as_str() {
                "" => format!("upstream Aird ({layout})"),
                version => format!("upstream Aird {:.20} ({layout})", printable(version)),
            },
            description: describe(&index, data.size()),
            bounds: Bounds::new(&index, scheme),
            stacks: StackCache::new(&index),
            warnings: warnings.into_iter().flatten().collect(),
            mobility,
            chromatograms,
            data,
            scheme,
            units,
            metas,
            places,
        };
        reader.probe(&extent)?;
        Ok(reader)
    }

    /// With no checksum to go by, decoding is the only way to tell whose index this is. One
    /// that ends where the file ends needs one success, so that local damage stays local.
    fn probe(&self, extent: &Extent) -> Result<()> {
        let filled: Vec<&Unit> = self
            .units
            .iter()
            .filter(|u| !u.bytes().is_empty())
            .collect();
        let Some(last) = filled.iter().max_by_key(|unit| unit.bytes().end) else {
            return extent.ensure_used();
        };
        let mut outcome = Ok(());
        for unit in [last, &filled[filled.len() / 2], &filled[0]] {
            outcome = if unit.stacked {
                self.decode_stack(unit).map(drop)
            } else {
                self.decode_single(unit).map(drop)
            };
            if outcome.is_ok() == extent.is_exact() {
                break;
            }
        }
        outcome.map_err(mismatch)
    }

    /// The writer's version and the codecs, such as `upstream Aird 1.1.0.0 (ZDPD)`.
    pub fn generation(&self) -> String {
        self.generation.clone()
    }

    /// Where the run came from.
    pub fn description(&self) -> Description {
        self.description.clone()
    }

    /// The rounding that the file's values went through, when it was written and before.
    pub fn precision(&self) -> Precision {
        self.precision_up_to(f64::INFINITY)
    }

    /// The same, where no intensity is above `highest`. Only very high ones are rounded further.
    pub fn precision_up_to(&self, highest: f64) -> Precision {
        self.bounds.precision(highest)
    }

    /// What had to be assumed or looks amiss, for the user to see.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// Every spectrum's metadata, in the run's order.
    ///
    /// Native ids are not stored. `scan=N` stands in, counting the source's spectra from 1.
    pub fn metas(&self) -> &[SpectrumMeta] {
        &self.metas
    }

    /// One spectrum, its points in the order stored.
    pub fn spectrum(&self, index: usize) -> Result<Spectrum> {
        let place = self.places.get(index).ok_or_else(|| {
            let count = self.places.len();
            Error::not_found(format!(
                "no spectrum has index {index}; the run has {count}"
            ))
        })?;
        let unit = &self.units[place.unit];
        let spectrum = if unit.stacked {
            let layer = self.stacks.get(unit, place, || self.decode_stack(unit));
            layer.map(|layer| self.widen(&layer))
        } else {
            self.decode_single(unit)
        };
        let mut spectrum = spectrum.map_err(|error| error.at(format!("spectrum {index}")))?;
        spectrum.meta = self.metas[index].clone();
        Ok(spectrum)
    }

    /// Announces the spectra to be read, so that a remote file can fetch them together.
    pub fn prefetch(&self, indices: &[usize]) -> Result<()> {
        let places = indices.iter().filter_map(|&index| self.places.get(index));
        let mut ranges = places.map(|place| self.units[place.unit].bytes());
        self.data.prefetch(&mut ranges)
    }

    /// Every chromatogram's metadata. Only files of type `MRM` have any.
    pub fn chromatogram_metas(&self) -> &[ChromatogramMeta] {
        &self.chromatograms.metas
    }

    /// One chromatogram.
    pub fn chromatogram(&self, index: usize) -> Result<Chromatogram> {
        self.chromatograms.read(index, &*self.data)
    }
}

/// Rewords a failure met while opening, where a wrong index is the likeliest cause.
fn mismatch(error: Error) -> Error {
    if !matches!(error.kind(), ErrorKind::Corrupt | ErrorKind::Limit) {
        return error;
    }
    error.at("the JSON index belongs to another file, or this one is damaged or cut short")
}

fn printable(text: &str) -> String {
    text.chars().filter(|c| !c.is_control()).collect()
}

fn describe(index: &Index, size: u64) -> Description {
    let stated = |text: Option<&str>| {
        text.filter(|text| !["", "unknown"].contains(text))
            .map(printable)
    };
    let mut description = Description::default();
    description.id = stated(feature(&index.features, "rawId"));
    description.instrument = stated(index.instruments.first().and_then(|i| i.model.as_deref()));
    description.started = stated(index.start_time_stamp.as_deref());
    description.source_format = Some("upstream Aird".to_owned());
    description.source_bytes = Some(size);
    description.history = crate::bounds::history(index).map(printable).collect();
    description
}

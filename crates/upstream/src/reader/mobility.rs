//! Ion mobility, stored as one index per point into a dictionary of the run's values.

use aird_format::{Array, ByteSource, Error, MAX_POINTS, Result};

use super::{mismatch, points::decode_exactly, segments::Extent};
use crate::{
    codec::Pair,
    index::Index,
    scheme::{Scaled, is},
};

pub(super) struct Mobility {
    scaled: Scaled,
    dictionary: Vec<i32>,
    /// The array's name and terms, with no values.
    kind: Array,
}

impl Mobility {
    /// `None` for a run that has no mobility segments.
    pub fn read(index: &Index, data: &dyn ByteSource, extent: &mut Extent) -> Result<Option<Self>> {
        let mut lengths = index.index_list.iter().flat_map(|block| &block.mobilities);
        if lengths.all(|&length| length == 0) {
            return Ok(None);
        }
        let info = index.mobi_info.as_ref().filter(|info| info.dict_end > 0);
        let Some((info, compressor)) = info.zip(index.compressor("mobility")) else {
            return Err(Error::unsupported(
                "ion mobility with no dictionary (DTIMS) cannot be read",
            ));
        };
        let bytes = data.read(extent.claim(info.dict_start..info.dict_end)?)?;
        let dictionary = Pair::SORTED
            .decode(&bytes, MAX_POINTS)
            .map_err(|error| mismatch(error.at("the mobility dictionary")))?;
        let says = |field: &Option<String>, name| field.as_ref().is_some_and(|f| is(f, name));
        let (name, accession, unit) =
            if says(&info.kind, "DTIMS") || says(&info.unit, "millisecond") {
                (
                    "mean ion mobility drift time array",
                    "MS:1002477",
                    "UO:0000028",
                )
            } else {
                (
                    "mean inverse reduced ion mobility array",
                    "MS:1003006",
                    "MS:1002814",
                )
            };
        let mut kind = Array::new(name, Vec::new());
        kind.accession = Some(accession.to_owned());
        kind.unit = Some(unit.to_owned());
        Ok(Some(Self {
            scaled: Scaled::of(compressor)?,
            dictionary,
            kind,
        }))
    }

    /// `None` for a spectrum that has points but no mobility segment.
    pub fn decode(&self, segment: &[u8], points: usize) -> Result<Option<Array>> {
        if segment.is_empty() && points > 0 {
            return Ok(None);
        }
        let look_up = |position: i32| match self.dictionary.get(position as u32 as usize) {
            Some(&value) => Ok(self.scaled.value(value)),
            None => Err(Error::corrupt(format!(
                "the dictionary has {} values and no value {position}",
                self.dictionary.len()
            ))),
        };
        let positions = decode_exactly(self.scaled.pair, segment, points)?;
        let mut array = self.kind.clone();
        array.values = positions.into_iter().map(look_up).collect::<Result<_>>()?;
        Ok(Some(array))
    }
}

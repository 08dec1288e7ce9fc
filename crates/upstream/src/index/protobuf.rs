//! `X.index`, the protobuf form of the index in AirdPro 6. It is read field by field, so that
//! its lists are held to the same budget as those of the JSON.

mod wire;

use aird_format::{Error, Result};

use super::{
    Block, Compressor, Index, Instrument, MobilityInfo, Window,
    lists::{push, with_budget},
};
use wire::{Field, parse_message};

/// The message opens with field 1, a short version string. JSON cannot start like that.
pub(super) fn is_protobuf(bytes: &[u8]) -> bool {
    matches!(bytes, [0x0a, 1..32, b'0'..=b'9', ..])
}

pub(super) fn parse(bytes: &[u8]) -> Result<Index> {
    with_budget(|| parse_message(bytes, index_field))
}

fn index_field(index: &mut Index, number: u64, field: Field) -> Result<()> {
    match number {
        1 => index.version = field.text()?,
        3 => index.engine = Some(field.integer()?),
        4 => push(&mut index.compressors, field.message(compressor_field)?)?,
        5 => push(&mut index.instruments, field.message(instrument_field)?)?,
        10 => push(&mut index.index_list, field.message(block_field)?)?,
        11 => index.index_start_ptr = field.integer()?,
        12 => index.index_end_ptr = field.integer()?,
        13 if !field.bytes()?.is_empty() => {
            return Err(Error::unsupported(
                "chromatograms in a protobuf index cannot be read; use the run's .json",
            ));
        }
        14 => index.kind = field.text()?,
        18 => index.activator = Some(field.text()?),
        19 => index.energy = Some(field.float()?),
        20 => index.ms_type = Some(field.text()?),
        21 => index.rt_unit = field.text()?,
        22 => index.polarity = Some(field.text()?),
        24 => index.ignore_zero_intensity_point = field.integer::<u64>()? != 0,
        25 => index.mobi_info = Some(field.message(mobility_field)?),
        27 => index.features = field.text()?,
        28 => index.start_time_stamp = Some(field.text()?),
        _ => {}
    }
    Ok(())
}

fn block_field(block: &mut Block, number: u64, field: Field) -> Result<()> {
    match number {
        1 => block.level = Some(field.integer()?),
        2 => push(&mut block.range_list, field.message(window_field)?)?,
        4 => block.start_ptr = field.integer()?,
        5 => block.end_ptr = field.integer()?,
        6 => field.integers(|num| push(&mut block.nums, num))?,
        7 => field.floats(8, &mut block.rts)?,
        8 => field.integers(|tic: u64| push(&mut block.tics, tic as i64 as f64))?,
        9 => field.floats(8, &mut block.base_peak_intensities)?,
        11 => field.floats(8, &mut block.base_peak_mzs)?,
        13 => push(&mut block.activators, field.text()?)?,
        14 => field.floats(4, &mut block.energies)?,
        15 => push(&mut block.polarities, field.text()?)?,
        16 => push(&mut block.ms_types, field.text()?)?,
        17 => field.integers(|length| push(&mut block.mzs, length))?,
        18 => field.integers(|length| push(&mut block.tags, length))?,
        19 => field.integers(|length| push(&mut block.ints, length))?,
        20 => field.integers(|length| push(&mut block.mobilities, length))?,
        _ => {}
    }
    Ok(())
}

fn compressor_field(compressor: &mut Compressor, number: u64, field: Field) -> Result<()> {
    match number {
        1 => compressor.target = field.text()?,
        2 => push(&mut compressor.methods, field.text()?)?,
        3 => compressor.precision = Some(field.integer()?),
        _ => {}
    }
    Ok(())
}

fn instrument_field(instrument: &mut Instrument, number: u64, field: Field) -> Result<()> {
    if number == 4 {
        instrument.model = Some(field.text()?);
    }
    Ok(())
}

fn mobility_field(info: &mut MobilityInfo, number: u64, field: Field) -> Result<()> {
    match number {
        1 => info.dict_start = field.integer()?,
        2 => info.dict_end = field.integer()?,
        3 => info.unit = Some(field.text()?),
        5 => info.kind = Some(field.text()?),
        _ => {}
    }
    Ok(())
}

fn window_field(window: &mut Window, number: u64, field: Field) -> Result<()> {
    match number {
        1 => window.start = field.float()?,
        2 => window.end = field.float()?,
        3 => window.mz = field.float()?,
        _ => {}
    }
    Ok(())
}

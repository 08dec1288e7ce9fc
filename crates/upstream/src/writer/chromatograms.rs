//! The traces of a run that has nothing else: type `MRM`.

use aird_format::{Chromatogram, ChromatogramMeta, Error, Precursor, Result};

use super::{
    Sink, Source,
    blocks::{activator, energy, polarity},
    losses::Losses,
    plan::window_of,
    quantize::integer_intensity,
    scale::fixed_point,
};
use crate::{
    TIME_UNIT_FEATURE,
    codec::Pair,
    index::{ChromatogramIndex, Index},
    scheme::TIME_SCALE,
};

pub(super) fn write(
    run: &dyn Source,
    metas: &[ChromatogramMeta],
    index: &mut Index,
    sink: &mut Sink,
    losses: &mut Losses,
) -> Result<()> {
    // Seconds fit for a little under six hours.
    let mut latest = 0.0;
    for position in 0..metas.len() {
        latest = run
            .chromatogram(position)?
            .rt()
            .into_iter()
            .fold(latest, f64::max);
    }
    let (unit, seconds_per_unit) = if latest * TIME_SCALE <= f64::from(i32::MAX) {
        ("second", 1.0)
    } else {
        ("minute", 60.0)
    };
    index.features += &format!("{TIME_UNIT_FEATURE}:{unit};");
    index.rt_unit = unit.to_owned();

    let mut list = ChromatogramIndex {
        total_count: metas.len(),
        start_ptr: sink.offset,
        ..ChromatogramIndex::default()
    };
    for (position, meta) in metas.iter().enumerate() {
        let (times, intensities) = quantize(&run.chromatogram(position)?, seconds_per_unit, losses)
            .map_err(|error| error.at(format!("chromatogram {:?}", meta.id)))?;
        list.rts.push(sink.put(&Pair::SORTED.encode(&times)?)?);
        list.ints
            .push(sink.put(&Pair::UNSORTED.encode(&intensities)?)?);
        let mut product = Precursor::default();
        product.target_mz = meta.product_mz;
        list.ids.push(meta.id.clone());
        list.nums.push(position);
        list.compounds.push(None);
        list.cvs.push([]);
        list.precursors.push(window_of(meta.precursor.as_ref()));
        list.products.push(window_of(Some(&product)));
        list.activators.push(activator(meta.precursor.as_ref()));
        list.energies.push(energy(meta.precursor.as_ref()));
        list.polarities.push(polarity(meta.polarity));
    }
    list.end_ptr = sink.offset;
    index.chromatogram_index = Some(list);
    Ok(())
}

fn quantize(
    trace: &Chromatogram,
    seconds_per_unit: f64,
    losses: &mut Losses,
) -> Result<(Vec<i32>, Vec<i32>)> {
    if trace.time.len() != trace.intensity.len() {
        return Err(Error::invalid("the arrays differ in length"));
    }
    losses
        .arrays
        .extend(trace.arrays.iter().map(|array| array.name.clone()));
    let point = |(rt, &intensity): (f64, &f64)| {
        let time = fixed_point("time", rt / seconds_per_unit, TIME_SCALE as u32)?;
        losses
            .time
            .note(rt, f64::from(time) / TIME_SCALE * seconds_per_unit);
        Ok((time, integer_intensity(intensity, 1, losses)?))
    };
    trace
        .rt()
        .into_iter()
        .zip(&trace.intensity)
        .map(point)
        .collect()
}

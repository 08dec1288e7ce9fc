use std::io::Write;

use aird_format::Result;
use aird_table::escape_cell;

use super::Progress;
use crate::{Extraction, Trace};

pub(super) fn write(
    extraction: &Extraction,
    sink: &mut impl Write,
    progress: Progress,
) -> Result<()> {
    writeln!(sink, "transition_id\tprecursor_id\trt\tintensity")?;
    extraction.for_each_encoded(rows, |_, text| Ok(sink.write_all(&text)?), progress)?;
    Ok(sink.flush()?)
}

fn rows(traces: &[Trace]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    let mut number = ryu::Buffer::new();
    for trace in traces {
        let ids = format!(
            "{}\t{}\t",
            escape_cell(&trace.id()),
            escape_cell(&trace.assay.id)
        );
        for (&rt, &intensity) in trace.rt.iter().zip(trace.intensity) {
            text.extend_from_slice(ids.as_bytes());
            for (value, end) in [(rt, b'\t'), (intensity, b'\n')] {
                let digits = number.format(value);
                text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
                text.push(end);
            }
        }
    }
    Ok(text)
}

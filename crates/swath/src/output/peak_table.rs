//! Peak groups under the column names of OpenSWATH's own table.

use std::{
    fmt::{self, Display},
    io::{BufWriter, Write},
};

use aird_format::Result;
use aird_table::escape_cell;

use super::{Progress, feature_id};
use crate::{Area, Assay, Extraction, PeakGroup, ScoreOptions, Scores, extraction::isotope_id};

const ASSAY_COLUMNS: &str = "transition_group_id\trun_id\tfilename\tSequence\tFullPeptideName\t\
    CompoundName\tCharge\tm/z\tProteinName\tGeneName\tdecoy\taggr_Fragment_Annotation";
const PEAK_COLUMNS: &str = "id\tRT\tleftWidth\trightWidth\tIntensity\tpeak_apices_sum\ttotal_xic\t\
    assay_rt\tdelta_rt\tnorm_RT\tsn_ratio\taggr_Peak_Area\taggr_Peak_Apex\t\
    aggr_prec_Fragment_Annotation\taggr_prec_Peak_Area\taggr_prec_Peak_Apex";

pub(super) fn write(
    extraction: &Extraction,
    options: &ScoreOptions,
    sink: impl Write,
    progress: Progress,
) -> Result<usize> {
    let mut sink = BufWriter::new(sink);
    write!(sink, "{ASSAY_COLUMNS}\t{PEAK_COLUMNS}")?;
    for (name, _) in Scores::default().named() {
        write!(sink, "\tvar_{name}")?;
    }
    writeln!(sink)?;
    let run_id = extraction.run_id();
    let run_cells = format!("{run_id}\t{}", escape_cell(extraction.run.name()));
    let mut count = 0;
    extraction.for_each_scored(options, |assay, groups| {
        let assay_cells = assay_cells(assay, &run_cells);
        for group in groups {
            write!(sink, "{assay_cells}\t{}", feature_id(run_id, count))?;
            write_peak_cells(&mut sink, assay, group)?;
            count += 1;
        }
        progress(1)
    })?;
    sink.flush()?;
    Ok(count)
}

fn assay_cells(assay: &Assay, run_cells: &str) -> String {
    let fragments: Vec<&str> = assay.transitions.iter().map(|t| t.id.as_str()).collect();
    let fragments = fragments.join(";");
    let texts = [
        &assay.id,
        &assay.sequence,
        &assay.modified_sequence,
        &assay.compound,
        &assay.proteins,
        &assay.genes,
        &fragments,
    ];
    let [id, sequence, modified, compound, proteins, genes, fragments] =
        texts.map(|text| escape_cell(text));
    let (charge, mz, decoy) = (Blank(assay.charge), assay.mz, u8::from(assay.decoy));
    format!(
        "{id}\t{run_cells}\t{sequence}\t{modified}\t{compound}\t{charge}\t{mz}\t\
         {proteins}\t{genes}\t{decoy}\t{fragments}"
    )
}

fn write_peak_cells(sink: &mut impl Write, assay: &Assay, group: &PeakGroup) -> Result<()> {
    let (bounds, total) = (group.bounds, group.total);
    for value in [
        group.rt,
        bounds.0,
        bounds.1,
        total.area,
        total.apex,
        total.whole_trace,
    ] {
        write!(sink, "\t{value}")?;
    }
    let delta = group.expected_rt.map(|expected| group.rt - expected);
    for value in [
        group.expected_rt,
        delta,
        group.library_rt,
        Some(group.signal_to_noise),
    ] {
        write!(sink, "\t{}", Blank(value))?;
    }
    write_areas(sink, &group.transitions)?;
    let isotopes: Vec<String> = (0..group.isotopes.len())
        .map(|k| isotope_id(assay, k))
        .collect();
    write!(sink, "\t{}", escape_cell(&isotopes.join(";")))?;
    write_areas(sink, &group.isotopes)?;
    for (_, value) in group.scores.named() {
        write!(sink, "\t{}", Blank(value))?;
    }
    Ok(writeln!(sink)?)
}

fn write_areas(sink: &mut impl Write, areas: &[Area]) -> Result<()> {
    for value in [|area: &Area| area.area, |area: &Area| area.apex] {
        write!(sink, "\t")?;
        for (position, area) in areas.iter().enumerate() {
            write!(
                sink,
                "{}{}",
                if position == 0 { "" } else { ";" },
                value(area)
            )?;
        }
    }
    Ok(())
}

/// A missing value is an empty cell.
struct Blank<T>(Option<T>);

impl<T: Display> Display for Blank<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.as_ref().map_or(Ok(()), |value| value.fmt(f))
    }
}

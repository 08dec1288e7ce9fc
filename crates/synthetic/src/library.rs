use std::io::Write;

use aird_format::Result;

use crate::{
    Peptide, Synthetic, mobility,
    options::{MAX_PEPTIDES, check},
    peptide::{ASSAY_SIZE, peptides},
};

const LIBRARY_HEADER: &str = "PrecursorMz\tProductMz\tPrecursorCharge\tProductCharge\t\
    LibraryIntensity\tNormalizedRetentionTime\tPeptideSequence\tModifiedPeptideSequence\t\
    ProteinId\tFragmentType\tFragmentSeriesNumber\tTransitionGroupId\tTransitionId\tDecoy";
const TRUTH_HEADER: &str = "precursor_id\tsequence\tcharge\tprecursor_mz\trt\trt_sigma\theight";
const PEPTIDES_PER_PROTEIN: usize = 5;

impl Synthetic {
    /// Writes an OpenSWATH assay library with six transitions a precursor.
    ///
    /// The planted peptides come first, then `absent` targets that the run does not hold, then
    /// the reversed decoys of the first `decoys` targets.
    pub fn write_library(&self, mut sink: impl Write, absent: usize, decoys: usize) -> Result<()> {
        check("absent targets", absent, 0, MAX_PEPTIDES)?;
        let targets = self.peptides().len() + absent;
        check("decoys", decoys, 0, targets)?;
        write!(sink, "{LIBRARY_HEADER}")?;
        if self.options.mobility {
            write!(sink, "\tPrecursorIonMobility")?;
        }
        writeln!(sink)?;
        for (number, peptide) in peptides(&self.options).take(targets).enumerate() {
            self.write_assay(&mut sink, number, &peptide, false)?;
        }
        for (number, peptide) in peptides(&self.options).take(decoys).enumerate() {
            self.write_assay(&mut sink, number, &peptide.decoy(), true)?;
        }
        Ok(sink.flush()?)
    }

    /// Writes a table of the planted peptides, under their ids in the library.
    ///
    /// A hard run adds the `area` under the library's fragments, and one with mobility `mobility`.
    pub fn write_truth(&self, mut sink: impl Write) -> Result<()> {
        write!(sink, "{TRUTH_HEADER}")?;
        if self.options.hard {
            write!(sink, "\tarea")?;
        }
        if self.options.mobility {
            write!(sink, "\tmobility")?;
        }
        writeln!(sink)?;
        for peptide in self.peptides() {
            let Peptide {
                sequence,
                charge,
                precursor_mz,
                rt,
                rt_sigma,
                height,
                ..
            } = peptide;
            let id = precursor_id(peptide);
            write!(
                sink,
                "{id}\t{sequence}\t{charge}\t{precursor_mz}\t{rt}\t{rt_sigma}\t{height}"
            )?;
            if self.options.hard {
                write!(sink, "\t{}", peptide.area())?;
            }
            if self.options.mobility {
                write!(sink, "\t{}", peptide.mobility())?;
            }
            writeln!(sink)?;
        }
        Ok(sink.flush()?)
    }

    fn write_assay(
        &self,
        sink: &mut impl Write,
        number: usize,
        peptide: &Peptide,
        decoy: bool,
    ) -> Result<()> {
        let Peptide {
            sequence,
            charge,
            precursor_mz,
            normalized_rt,
            ..
        } = peptide;
        let prefix = if decoy { "DECOY_" } else { "" };
        let group = format!("{prefix}{}", precursor_id(peptide));
        let protein = number / PEPTIDES_PER_PROTEIN;
        for fragment in &peptide.fragments[..ASSAY_SIZE] {
            let mz = fragment.mz;
            let series = fragment.series;
            let ordinal = fragment.ordinal;
            let intensity = 10_000.0 * fragment.library_intensity;
            let fragment_charge = fragment.charge;
            let doubled = if fragment_charge == 2 { "^2" } else { "" };
            write!(
                sink,
                "{precursor_mz:.6}\t{mz:.6}\t{charge}\t{fragment_charge}\t{intensity:.1}\t\
             {normalized_rt:.4}\t{sequence}\t{sequence}\t{prefix}SYNTHETIC_{protein}\t{series}\t{ordinal}\t\
             {group}\t{group}_{series}{ordinal}{doubled}\t{}",
                u8::from(decoy)
            )?;
            if self.options.mobility {
                write!(sink, "\t{:.4}", mobility::in_library(peptide))?;
            }
            writeln!(sink)?;
        }
        Ok(())
    }
}

fn precursor_id(peptide: &Peptide) -> String {
    format!("{}_{}", peptide.sequence, peptide.charge)
}

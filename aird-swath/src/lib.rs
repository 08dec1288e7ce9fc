//! Assay libraries, chromatogram extraction and scoring by OpenSWATH's rules.

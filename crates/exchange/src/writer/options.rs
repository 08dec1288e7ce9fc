use crate::array::Compression;

/// How arrays are encoded in mzML and mzXML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrays {
    /// Uncompressed.
    Plain,
    /// zlib, which every reader takes.
    Zlib,
    /// zstd, for mzML only.
    Zstd,
    /// MS-Numpress then zlib, for mzML only. It rounds m/z, times and intensities.
    Numpress,
}

impl Arrays {
    pub(crate) fn compression(self) -> Compression {
        match self {
            Self::Plain => Compression::None,
            Self::Zlib | Self::Numpress => Compression::Zlib,
            Self::Zstd => Compression::Zstd,
        }
    }
}

/// Which changes to the source's spectra an export states in its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Changes {
    /// All but the rounding that a conversion does when no precision is asked for.
    BeyondDefault,
    /// Every one.
    All,
    /// None, so that the header is the source's.
    None,
}

/// The choices of a [`Writer`](crate::Writer).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The arrays' encoding. `None` means the source's, or zlib where there is no markup.
    pub arrays: Option<Arrays>,
    /// Whether mzML and mzXML end with an index and a checksum, as they do by default.
    pub index: bool,
    /// Whether the whole file is gzipped.
    pub gzip: bool,
    /// Whether the isolation windows in the source's text give way to those of the records.
    pub restate_windows: bool,
    /// What the header says was done to the spectra.
    pub changes: Changes,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            arrays: None,
            index: true,
            gzip: false,
            restate_windows: false,
            changes: Changes::BeyondDefault,
        }
    }
}

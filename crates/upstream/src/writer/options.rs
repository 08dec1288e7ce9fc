use aird_format::{Error, Precision, Result};

use crate::IntegerCodec::{self, Delta, DeltaPacked, DeltaVarint, Packed, Plain, Varint};

/// The generation to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// ComboComp, for Aird-SDK 2.x.
    Aird2,
    /// Stack-ZDPD, for Aird-SDK 1.1.
    StackZdpd,
}

/// How to write. The defaults suit either layout.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The decimals of m/z, from 0 to 9; 5 by default. The scaled value must fit in 31 bits.
    pub mz_decimals: u8,
    /// The decimals of intensity, from 0 to 9. The default is AirdPro's: 1, or 0 in ComboComp
    /// where every intensity is whole.
    pub intensity_decimals: Option<u8>,
    /// Whether to leave out points of zero intensity, as AirdPro does by default.
    pub drop_zeros: bool,
    /// Stack-ZDPD: the spectra in a full stack, a power of two from 32 to 1024, or 1 for plain
    /// ZDPD. SDK 1.1 is safe only with 1 and with the default, 256.
    pub layers: usize,
    /// ComboComp: the m/z codec, `DeltaVarint` (the default), `DeltaPacked` or `Delta`.
    pub mz_codec: IntegerCodec,
    /// ComboComp: the intensity codec, `Varint` (the default), `Packed` or `Plain`.
    pub intensity_codec: IntegerCodec,
    /// What the values have lost already, which the index is to state.
    pub source_precision: Precision,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            mz_decimals: 5,
            intensity_decimals: None,
            drop_zeros: false,
            layers: 256,
            mz_codec: DeltaVarint,
            intensity_codec: Varint,
            source_precision: Precision::LOSSLESS,
        }
    }
}

impl WriteOptions {
    pub(super) fn validate(&self, layout: Layout) -> Result<()> {
        let decimals = self.mz_decimals.max(self.intensity_decimals.unwrap_or(0));
        if decimals > 9 {
            return Err(Error::invalid(format!(
                "upstream Aird keeps at most 9 decimals, not {decimals}"
            )));
        }
        let layers = self.layers;
        if layout == Layout::StackZdpd && ![1, 32, 64, 128, 256, 512, 1024].contains(&layers) {
            return Err(Error::invalid(format!(
                "Stack-ZDPD has 32, 64, 128, 256, 512 or 1024 layers (or 1 for plain ZDPD), \
                 not {layers}"
            )));
        }
        if !matches!(self.mz_codec, DeltaVarint | DeltaPacked | Delta)
            || !matches!(self.intensity_codec, Varint | Packed | Plain)
        {
            return Err(Error::invalid(format!(
                "the SDK cannot read m/z as {} with intensities as {}",
                self.mz_codec.name(),
                self.intensity_codec.name()
            )));
        }
        Ok(())
    }
}

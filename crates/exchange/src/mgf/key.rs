//! The keys that mean something to us, under every spelling that programs give them.

/// What a `KEY=value` line states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Key {
    Title,
    /// The selected ion's m/z, then perhaps its intensity and charge.
    Ion,
    /// The selected ion's m/z, where there is no `PEPMASS`.
    IonMz,
    IonIntensity,
    Charge,
    Seconds,
    Minutes,
    /// A time in seconds, unless it names its unit.
    Time,
    Scans,
    Level,
    /// An ion mobility of unstated kind.
    Mobility,
    InverseMobility,
    DriftTime,
    Energy,
    Polarity,
}

impl Key {
    /// Letter case, underscores and spaces do not count, nor does the number in `SCANS[0]`, by
    /// which Mascot Distiller names a raw file.
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        let name: Vec<u8> = text
            .iter()
            .take_while(|&&byte| byte != b'[')
            .filter(|byte| !b"_- ".contains(byte))
            .map(u8::to_ascii_uppercase)
            .collect();
        // Keys such as `_DISTILLER_RAWFILE` are private to their writer.
        if text.starts_with(b"_") {
            return None;
        }
        Some(match &name[..] {
            b"TITLE" => Self::Title,
            b"PEPMASS" => Self::Ion,
            b"PRECURSORMZ" | b"PRECURSORM/Z" => Self::IonMz,
            b"PRECURSORINTENSITY" => Self::IonIntensity,
            b"CHARGE" | b"PRECURSORCHARGE" => Self::Charge,
            b"RTINSECONDS" => Self::Seconds,
            b"RTINMINUTES" => Self::Minutes,
            b"RETENTIONTIME" => Self::Time,
            b"SCANS" | b"SCAN" | b"SCANNUMBER" => Self::Scans,
            b"MSLEVEL" => Self::Level,
            b"IONMOBILITY" => Self::Mobility,
            b"1/K0" | b"INVERSEIONMOBILITY" | b"INVERSEREDUCEDMOBILITY" => Self::InverseMobility,
            b"DRIFTTIME" => Self::DriftTime,
            b"COLLISIONENERGY" => Self::Energy,
            b"IONMODE" | b"POLARITY" => Self::Polarity,
            _ => return None,
        })
    }
}

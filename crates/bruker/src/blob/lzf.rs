//! Raw LZF, as the earliest timsTOF files use it.

/// A control byte below this counts literal bytes; any other starts a copy.
const FIRST_COPY: usize = 32;
/// A copy of this length has a further byte of length.
const LONG_COPY: usize = 7;

/// Replaces `out` with what `packed` expands to. `None` if it is damaged or passes `most_bytes`.
pub fn expand(mut packed: &[u8], most_bytes: usize, out: &mut Vec<u8>) -> Option<()> {
    out.clear();
    while let Some(control) = take_byte(&mut packed) {
        if control < FIRST_COPY {
            out.extend_from_slice(packed.split_off(..control + 1)?);
        } else {
            let mut length = control >> 5;
            if length == LONG_COPY {
                length += take_byte(&mut packed)?;
            }
            let distance = (control & 31) * 256 + take_byte(&mut packed)? + 1;
            let start = out.len().checked_sub(distance)?;
            // One byte at a time, since a copy may overlap what it writes.
            for place in start..start + length + 2 {
                out.push(out[place]);
            }
        }
        if out.len() > most_bytes {
            return None;
        }
    }
    Some(())
}

fn take_byte(bytes: &mut &[u8]) -> Option<usize> {
    bytes.split_off_first().map(|&byte| usize::from(byte))
}

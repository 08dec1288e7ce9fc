//! Protobuf's wire format.

use aird_format::{Error, Result};

use crate::index::lists::push;

#[derive(Clone, Copy)]
pub(super) enum Field<'a> {
    Integer(u64),
    /// A float, a string, a message or a packed list.
    Bytes(&'a [u8]),
}

type FieldReader<T> = fn(&mut T, u64, Field) -> Result<()>;

pub(super) fn parse_message<T: Default>(mut bytes: &[u8], read: FieldReader<T>) -> Result<T> {
    let mut message = T::default();
    while !bytes.is_empty() {
        let key = take_varint(&mut bytes)?;
        let field = match key & 7 {
            0 => Field::Integer(take_varint(&mut bytes)?),
            1 => take_bytes(8, &mut bytes)?,
            2 => take_bytes(take_varint(&mut bytes)?, &mut bytes)?,
            5 => take_bytes(4, &mut bytes)?,
            _ => return Err(malformed()),
        };
        let number = key >> 3;
        read(&mut message, number, field).map_err(|error| error.at(format!("field {number}")))?;
    }
    Ok(message)
}

impl<'a> Field<'a> {
    pub fn bytes(self) -> Result<&'a [u8]> {
        match self {
            Self::Bytes(bytes) => Ok(bytes),
            Self::Integer(_) => Err(malformed()),
        }
    }

    pub fn message<T: Default>(self, read: FieldReader<T>) -> Result<T> {
        parse_message(self.bytes()?, read)
    }

    pub fn text(self) -> Result<String> {
        Ok(String::from_utf8_lossy(self.bytes()?).into_owned())
    }

    pub fn integer<T: TryFrom<u64>>(self) -> Result<T> {
        match self {
            Self::Integer(value) => value.try_into().map_err(|_| malformed()),
            Self::Bytes(_) => Err(malformed()),
        }
    }

    pub fn integers<T: TryFrom<u64>>(self, mut each: impl FnMut(T) -> Result<()>) -> Result<()> {
        let Self::Bytes(mut packed) = self else {
            return each(self.integer()?);
        };
        while !packed.is_empty() {
            each(Self::Integer(take_varint(&mut packed)?).integer()?)?;
        }
        Ok(())
    }

    pub fn float(self) -> Result<f64> {
        match *self.bytes()? {
            [a, b, c, d] => Ok(f32::from_le_bytes([a, b, c, d]).into()),
            ref eight => (eight.try_into().map(f64::from_le_bytes)).map_err(|_| malformed()),
        }
    }

    /// Appends floats of `size` bytes each.
    pub fn floats(self, size: usize, list: &mut Vec<f64>) -> Result<()> {
        let mut floats = self.bytes()?.chunks(size);
        floats.try_for_each(|bytes| push(list, Self::Bytes(bytes).float()?))
    }
}

fn take_varint(bytes: &mut &[u8]) -> Result<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = bytes.split_off_first().ok_or_else(malformed)?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte & 0x80 == 0 {
            return Ok(value);
        }
    }
    Err(malformed())
}

fn take_bytes<'a>(length: u64, bytes: &mut &'a [u8]) -> Result<Field<'a>> {
    let length = usize::try_from(length).map_err(|_| malformed())?;
    let taken = bytes.split_off(..length).ok_or_else(malformed)?;
    Ok(Field::Bytes(taken))
}

fn malformed() -> Error {
    Error::corrupt("the protobuf data is cut short or malformed")
}

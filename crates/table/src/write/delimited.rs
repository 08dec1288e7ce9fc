//! Rows as lines of text.

use super::{Field, Value};
use crate::escape::escape;

pub(super) fn header(fields: &[Field], separator: u8) -> Vec<u8> {
    let names: Vec<Value> = fields.iter().map(|field| field.name().into()).collect();
    let mut line = Vec::new();
    write_rows(&mut line, &names, 1, separator);
    line
}

pub(super) fn write_rows(text: &mut Vec<u8>, values: &[Value], rows: usize, separator: u8) {
    // What every row repeats is spelt once: the text before each column of numbers, and the rest.
    let mut varying: Vec<(Vec<u8>, &[f64])> = Vec::new();
    let mut fixed = Vec::new();
    for (position, &value) in values.iter().enumerate() {
        if position > 0 {
            fixed.push(separator);
        }
        match value {
            Value::Empty => {}
            Value::Text(cell) => fixed.extend(escape(cell, separator).as_bytes()),
            Value::Integer(integer) => fixed.extend(integer.to_string().as_bytes()),
            Value::Number(number) => write_number(&mut fixed, number),
            Value::Numbers(numbers) => varying.push((std::mem::take(&mut fixed), numbers)),
        }
    }
    fixed.push(b'\n');
    for row in 0..rows {
        for (before, numbers) in &varying {
            text.extend_from_slice(before);
            write_number(text, numbers[row]);
        }
        text.extend_from_slice(&fixed);
    }
}

/// Spells a number as `Display` does, with no exponent, but several times as quickly.
fn write_number(text: &mut Vec<u8>, number: f64) {
    // Most points of most traces are empty.
    if number.to_bits() == 0 {
        text.push(b'0');
        return;
    }
    let mut buffer = ryu::Buffer::new();
    let digits = buffer.format(number);
    if digits.as_bytes().contains(&b'e') {
        text.extend(number.to_string().as_bytes());
    } else {
        text.extend_from_slice(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
    }
}

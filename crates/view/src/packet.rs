//! Replies: JSON with its long arrays kept as bytes, which are exact and need no parsing.
//!
//! A packet is the arrays, then the JSON, then the JSON's length as a little-endian `u32`.
//! In the JSON, `{"f64": [offset, count]}` or `{"f32": ...}` stands for an array.

use serde_json::{Value, json};

#[derive(Default)]
pub(crate) struct Packet(Vec<u8>);

impl Packet {
    pub fn of(body: &Value) -> Vec<u8> {
        Self::default().finish(body)
    }

    pub fn doubles(&mut self, values: &[f64]) -> Value {
        // Typed arrays must start at a multiple of their item's size.
        let offset = self.0.len().next_multiple_of(size_of::<f64>());
        self.0.resize(offset, 0);
        self.0.extend(values.iter().flat_map(|v| v.to_le_bytes()));
        json!({ "f64": [offset, values.len()] })
    }

    pub fn floats(&mut self, values: &[f32]) -> Value {
        let offset = self.0.len();
        self.0.extend(values.iter().flat_map(|v| v.to_le_bytes()));
        json!({ "f32": [offset, values.len()] })
    }

    pub fn finish(mut self, body: &Value) -> Vec<u8> {
        let text = body.to_string();
        self.0.extend(text.as_bytes());
        self.0.extend((text.len() as u32).to_le_bytes());
        self.0
    }
}

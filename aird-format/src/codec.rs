//! Lists of integers, floats and texts as bytes.

pub mod ans;
pub mod bins;
pub mod bytes;
mod choices;
pub mod compress;
pub mod floats;
pub mod integers;
mod number;
pub mod optional;
pub mod pfor;
pub mod text;

//! Lists of integers, floats and texts as bytes.

pub mod ans;
pub mod bins;
pub mod bytes;
pub mod compress;
pub mod floats;
pub mod integers;
mod number;
pub mod pfor;
pub mod text;

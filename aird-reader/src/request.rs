//! The request layer: which scans answer a question. It knows scans, windows and time, and no bytes.
//!
//! Scans are chosen one by one, and then checked for being alike:
//!
//! 1. `setup` reduces a scan's metadata to its settings, and `group` gathers the scans that share
//!    them. Over a whole `level`, `habits` corrects what converters are known to state misleadingly.
//! 2. `candidates` keeps the groups that pass the filters, isolated the precursor and measured the m/z.
//! 3. `contest` keeps one window in each cycle, where several hold the precursor.
//! 4. `likeness` refuses a mixture of kinds, naming the setting that would settle it.
//!
//! `resolver` runs these steps, and `plan` reads the traces of many resolved requests together.

mod candidates;
mod contest;
mod energies;
mod filters;
mod group;
mod habits;
pub mod kinds;
pub mod level;
mod likeness;
pub mod listing;
pub mod plan;
pub mod resolver;
pub mod rules;
pub mod selector;
mod setup;
pub mod value;

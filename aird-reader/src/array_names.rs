//! Which further arrays a run's spectra have, for tables that must name their columns first.

use aird_format::Array;

/// A name ends up listed as often as any one spectrum has it.
pub fn merge(names: &mut Vec<String>, arrays: &[Array]) {
    for Array { name, .. } in arrays.iter().filter(|array| !array.is_source_position()) {
        let needed = arrays.iter().filter(|array| array.name == *name).count();
        if names.iter().filter(|&listed| listed == name).count() < needed {
            names.push(name.clone());
        }
    }
}

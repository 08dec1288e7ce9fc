//! Which further arrays a run's spectra have, for tables that must name their columns first.

use aird_format::{Array, Result};

use crate::{
    native::Native,
    store::{PointOrder, Store},
};

/// Every stack's recipe lists its arrays.
pub fn from_recipes(file: &Native) -> Result<Vec<String>> {
    let mut names = Vec::new();
    let mut is_seen = vec![false; file.catalog.recipes.len()];
    for (stack, entry) in file.catalog.stacks.iter().enumerate() {
        if entry.block.is_some() && !std::mem::replace(&mut is_seen[entry.recipe], true) {
            merge(&mut names, &file.recipe_of(stack)?.recipe.arrays);
        }
    }
    Ok(names)
}

/// In upstream's layout the spectra of a block have the same arrays, unless they are empty.
pub fn from_blocks(store: &(impl Store + ?Sized)) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for block in 0..store.blocks().len() {
        for position in store.positions_of(block)? {
            let spectrum = store.points(position, PointOrder::Source)?;
            merge(&mut names, &spectrum.arrays);
            if !spectrum.mz.is_empty() {
                break;
            }
        }
    }
    Ok(names)
}

/// A name ends up listed as often as any one spectrum has it.
fn merge(names: &mut Vec<String>, arrays: &[Array]) {
    for Array { name, .. } in arrays.iter().filter(|array| !array.is_source_position()) {
        let needed = arrays.iter().filter(|array| array.name == *name).count();
        if names.iter().filter(|&listed| listed == name).count() < needed {
            names.push(name.clone());
        }
    }
}

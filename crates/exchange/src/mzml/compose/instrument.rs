//! The instrument's model, as its own term where it has one.

use super::text::Text;

/// A term's number and name on each line, from the HUPO PSI-MS vocabulary (CC BY 4.0).
///
/// It ends with the models of 2017 on purpose: ProteoWizard refuses a whole file over a term that
/// is newer than itself, and many programs hold an old copy of it.
const MODELS: &str = include_str!("instruments.tsv");

pub(super) fn write(text: &mut Text, model: Option<&str>) {
    let mut terms = MODELS.lines().filter_map(|line| line.split_once('\t'));
    match terms.find(|(_, name)| model.is_some_and(|model| model.eq_ignore_ascii_case(name))) {
        Some((number, name)) => text.term(&format!("MS:{number}"), name, "", None),
        None => {
            // The general term takes no value.
            text.flag(1000031, "instrument model");
            if let Some(model) = model {
                text.user_text("instrument model", model);
            }
        }
    }
}

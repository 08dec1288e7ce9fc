//! The markup of MGF, which needs no change when points are cut out: it states no counts or sums.

use super::rule::Rule;
use crate::markup::{FIELD, MARK};

/// Whether some peak lines are spelled apart from the rest, and so are known by their position.
pub(crate) fn follows_points(markup: &[u8]) -> bool {
    let mut runs = markup.split(|&byte| byte == MARK).skip(1).step_by(2);
    let Some(first) = runs.next() else {
        return false;
    };
    let mut fields = first.split(|&byte| byte == FIELD);
    // After the rule comes the number of lines, and then the exceptions.
    let has_exceptions = Rule::from_fields(&mut fields).is_err() || fields.nth(1).is_some();
    has_exceptions || runs.next().is_some()
}

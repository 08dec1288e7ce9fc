const GROUP_SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The decimal mark that most of the numbers among `cells` use.
pub(crate) fn usual_mark<'a>(cells: impl Iterator<Item = &'a str>) -> char {
    let mut votes_for_comma = 0i64;
    for cell in cells {
        // A cell that reads only one way outweighs any number of those like 1,234.
        votes_for_comma += match (parse(cell, '.'), parse(cell, ',')) {
            (Ok(_), Err(_)) => -1,
            (Err(_), Ok(_)) => 1,
            (Ok(_), Ok(_)) => match decimal_mark(cell) {
                Some(',') => 1 << 20,
                Some(_) => -(1 << 20),
                None => 0,
            },
            (Err(_), Err(_)) => 0,
        };
    }
    if votes_for_comma > 0 { ',' } else { '.' }
}

/// Reads a finite number with either decimal mark and any grouping of thousands.
///
/// `1,234` is refused where the table's `usual` mark is the point, and the other way round.
pub(crate) fn parse(cell: &str, usual: char) -> Result<f64, &'static str> {
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    if usual == '.'
        && let Some(value) = finite(cell)
    {
        return Ok(value);
    }
    let (sign, digits) = match cell.strip_prefix(['-', '−']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, cell),
    };
    let mark = decimal_mark(digits);
    if mark.is_some_and(|mark| mark != usual) && is_grouped(digits) {
        return Err("could have a decimal mark or a thousands mark, and the other numbers differ");
    }
    let (whole, fraction) = mark
        .and_then(|mark| digits.rsplit_once(mark))
        .unwrap_or((digits, ""));
    let mut plain = whole.to_owned();
    if is_grouped(whole) {
        plain.retain(|c| c.is_ascii_digit());
    }
    if mark.is_some() {
        plain.extend([".", fraction]);
    }
    let value = finite(&plain).filter(|_| !plain.starts_with('-'));
    Ok(sign * value.ok_or("is not a number")?)
}

/// The last point or comma, unless it repeats and so groups thousands.
fn decimal_mark(number: &str) -> Option<char> {
    let last = number.chars().rfind(|c| matches!(c, '.' | ','))?;
    (number.matches(last).count() == 1).then_some(last)
}

fn is_grouped(whole: &str) -> bool {
    let is_mark = |c: &char| matches!(c, '.' | ',') || GROUP_SPACES.contains(c);
    let Some(mark) = whole.chars().find(is_mark) else {
        return false;
    };
    let mut groups = whole.split(mark);
    let digits = |group: &str| group.bytes().all(|b| b.is_ascii_digit());
    let leads = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    groups.next().is_some_and(|g| leads(g) && digits(g))
        && groups.all(|g| g.len() == 3 && digits(g))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_reads_the_same() {
        for cell in [
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1\u{a0}234,5",
            "1,2345E3",
        ] {
            for usual in ['.', ','] {
                assert_eq!(parse(cell, usual), Ok(1234.5), "{cell}");
            }
        }
        assert_eq!(parse("−0,125", '.'), Ok(-0.125));
        assert_eq!(parse("1,234,567", '.'), Ok(1_234_567.0));
        assert_eq!(parse("506,295", ','), Ok(506.295));
    }

    #[test]
    fn doubtful_cells_are_refused() {
        for cell in [
            "8,272", "nan", "inf", "1e999", "1,2,3", "12 5", "--1", "5 Th", "",
        ] {
            assert!(parse(cell, '.').is_err(), "{cell}");
        }
        assert!(parse("8.272", ',').is_err());
    }

    #[test]
    fn a_clear_cell_settles_the_mark() {
        assert_eq!(usual_mark(["1,234", "5,678", "0.5"].into_iter()), '.');
        assert_eq!(usual_mark(["506,295", "7", "y6/0.01"].into_iter()), ',');
    }
}

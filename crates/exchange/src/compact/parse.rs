use aird_format::{Error, MAX_POINTS, Result};

use super::{MAX_NUMBER, Notation, power_of_ten};

const SEPARATORS: [char; 4] = ['|', '#', '+', '-'];

/// The m/z values, ascending, and the intensities of a text.
///
/// Digits may be in either letter case, and white space may surround a separator.
pub fn parse(text: &str, notation: &Notation) -> Result<(Vec<f64>, Vec<f64>)> {
    let grid = notation.grid()?;
    let mz_scale = power_of_ten(notation.mz_decimals);
    let intensity_scale = power_of_ten(notation.intensity_decimals);
    let mut mz = Vec::new();
    let mut intensity = Vec::new();
    let mut step = *grid.start();
    let mut last = 0;
    let mut rest = text.trim_start_matches('\u{feff}').trim_start();
    loop {
        let offset = text.len() - rest.len();
        let here = |error: Error| error.at(format!("byte {offset}"));
        let Some(body) = rest.strip_prefix(SEPARATORS) else {
            return Err(here(Error::corrupt("expected one of | # + -")));
        };
        let separator = rest.as_bytes()[0];
        let digits;
        (digits, rest) = body.split_at(body.find(SEPARATORS).unwrap_or(body.len()));
        if rest.is_empty() {
            // Ending on any other separator is how a text looks that was cut short.
            if separator == b'|' && digits.trim().is_empty() {
                break;
            }
            return Err(here(Error::corrupt("the text ends without its last |")));
        }
        let number = parse_number(digits.trim(), notation.base).map_err(here)?;
        if separator == b'#' {
            step += number;
        } else {
            last = match separator {
                b'+' => last + number,
                b'-' => last - number,
                _ => number,
            };
            if mz.len() == MAX_POINTS {
                return Err(here(Error::limit(format!("more than {MAX_POINTS} peaks"))));
            }
            if last.abs() >= MAX_NUMBER {
                return Err(here(Error::limit("the intensity reaches 10^36")));
            }
            mz.push(step as f64 / mz_scale);
            intensity.push(last as f64 / intensity_scale);
            step += 1;
        }
        if step > grid.end() + 1 {
            return Err(here(Error::corrupt("the text runs past the grid's end")));
        }
    }
    if notation.last_mz.is_some() && step <= *grid.end() {
        return Err(Error::corrupt("the text stops before the grid's end"));
    }
    Ok((mz, intensity))
}

fn parse_number(digits: &str, base: u32) -> Result<i128> {
    if digits.is_empty() {
        return Err(Error::corrupt("a number is missing"));
    }
    digits.chars().try_fold(0, |number, character| {
        let digit = character
            .to_digit(base)
            .ok_or_else(|| Error::corrupt(format!("{character:?} is no digit in base {base}")))?;
        Some(number * i128::from(base) + i128::from(digit))
            .filter(|&number| number < MAX_NUMBER)
            .ok_or_else(|| Error::limit("the number reaches 10^36"))
    })
}

//! Integers and half-integers. They are read exactly, and never rounded.

use super::plain;

/// `twice / 2` as `3` or `3/2`.
pub(crate) fn print_half_integer(twice: i64) -> String {
    if twice % 2 == 0 { (twice / 2).to_string() } else { format!("{twice}/2") }
}

/// Twice the value of `3`, `3/2`, `3//2`, `1.50`, `.5`, `5e-1` or `½`, with an optional sign.
pub(crate) fn parse_half_integer(text: &str) -> Option<i64> {
    twice(text)?.try_into().ok()
}

/// An integer, in any of the forms of a half-integer.
pub fn parse_integer<N: TryFrom<i128>>(text: &str) -> Option<N> {
    (twice(text).filter(|twice| twice % 2 == 0)? / 2).try_into().ok()
}

fn twice(text: &str) -> Option<i128> {
    // The space keeps `1½` from being read as 11/2.
    let text = plain(text).replace('½', " 1/2");
    let (sign, size) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(&text)),
    };
    let (numerator, denominator) = match size.split_once('/') {
        Some((above, below)) => {
            (natural(above)?, natural(below.strip_prefix('/').unwrap_or(below))?)
        }
        None => decimal(size.trim())?,
    };
    let doubled = numerator.checked_mul(2)?;
    (doubled.checked_rem(denominator)? == 0).then(|| sign * doubled / denominator)
}

fn natural(text: &str) -> Option<i128> {
    let digits = text.trim();
    // As in Rust, Python and Julia, an underscore may stand between digits.
    if digits.split('_').any(|part| !part.ends_with(|c: char| c.is_ascii_digit())) {
        return None;
    }
    digits.replace('_', "").parse::<u128>().ok()?.try_into().ok()
}

/// As a numerator and a denominator.
fn decimal(text: &str) -> Option<(i128, i128)> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let whole = if whole.is_empty() && !fraction.is_empty() { "0" } else { whole.trim_end() };
    let fraction = fraction.trim_end_matches('0');
    if !whole.ends_with(|c: char| c.is_ascii_digit())
        || fraction.contains(|c: char| !c.is_ascii_digit())
    {
        return None;
    }
    let number = natural(&format!("{whole}{fraction}"))?;
    let shift = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let power = 10_i128.checked_pow(shift.unsigned_abs())?;
    Some(if shift < 0 { (number, power) } else { (number.checked_mul(power)?, 1) })
}

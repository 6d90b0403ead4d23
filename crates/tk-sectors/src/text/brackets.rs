//! Brackets and quotes.

use super::{plain_character, trimmed};

/// By how much a character raises the depth of brackets.
fn step(character: char) -> isize {
    match character {
        '(' | '[' | '{' => 1,
        ')' | ']' | '}' => -1,
        _ => 0,
    }
}

/// Splits at each of the `separators` that no bracket encloses.
pub fn split_outside_brackets<'a>(
    text: &'a str,
    separators: &[char],
) -> impl Iterator<Item = &'a str> {
    let mut depth = 0;
    text.split(move |character| {
        depth += step(character);
        depth == 0 && separators.contains(&character)
    })
}

/// The two parts of `head(inside)`, with brackets of any kind. The head may be empty.
pub fn split_last_bracket(text: &str) -> Option<(&str, &str)> {
    let (rest, mut depth) = (text.strip_suffix([')', ']', '}'])?, -1);
    let (head, inside) = rest.split_at(rest.rfind(|character| {
        depth += step(character);
        depth == 0
    })?);
    let is_pair =
        matches!([&inside[..1], &text[rest.len()..]], ["(", ")"] | ["[", "]"] | ["{", "}"]);
    is_pair.then(|| (trimmed(head), &inside[1..]))
}

/// What stands between a pair of quotes, or else all of the text.
pub fn unquoted(text: &str) -> &str {
    let mut inside = trimmed(text).chars();
    match [inside.next(), inside.next_back()].map(|end| end.and_then(plain_character)) {
        [Some(quote @ ('"' | '\'')), Some(last)]
            if last == quote && !inside.clone().any(|c| plain_character(c) == Some(quote)) =>
        {
            trimmed(inside.as_str())
        }
        _ => trimmed(text),
    }
}

//! What editors, keyboards and typesetting put in the place of ASCII.

/// The character that is meant, or none for one that cannot be seen.
pub(crate) fn plain_character(character: char) -> Option<char> {
    Some(match character {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => return None,
        '−' | '\u{2010}'..='\u{2014}' | '⁻' | '₋' => '-',
        '⁺' | '₊' => '+',
        '⁄' | '∕' => '/',
        '‘' | '’' | '′' => '\'',
        '“' | '”' | '″' => '"',
        '∗' => '*',
        // The full-width forms of East Asian keyboards.
        '！'..='～' => char::from_u32(u32::from(character) - u32::from('！') + u32::from('!'))?,
        other => other,
    })
}

/// The text with such characters replaced, and trimmed.
pub fn plain(text: &str) -> String {
    trimmed(text).chars().filter_map(plain_character).collect()
}

/// Without white space and invisible characters at its ends.
pub fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || plain_character(c).is_none())
}

/// The digit or letter that a subscript is.
pub(crate) fn subscript(character: char) -> Option<char> {
    match character {
        '₀'..='₉' => char::from_digit(u32::from(character) - u32::from('₀'), 10),
        _ => "ₕᵢₛᵤᵥ".chars().zip("hisuv".chars()).find(|x| x.0 == character).map(|x| x.1),
    }
}

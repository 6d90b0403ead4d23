//! How much of a user's text an error repeats.

use std::fmt::{self, Write};

/// Shows the start of a text between backticks, with control characters escaped.
pub fn excerpt(text: &str) -> impl fmt::Display {
    const SHOWN: usize = 80;
    fmt::from_fn(move |f| {
        let (text, mut rest) = (text.trim(), text.trim().chars());
        f.write_char('`')?;
        for character in rest.by_ref().take(SHOWN) {
            match character.is_control() {
                true => write!(f, "{}", character.escape_default())?,
                false => f.write_char(character)?,
            }
        }
        if rest.next().is_some() {
            write!(f, "…` ({} bytes)", text.len())
        } else {
            f.write_char('`')
        }
    })
}

/// A message without its middle, if a label, a name or a space has made it very long.
pub fn shortened(message: String) -> String {
    const KEPT: usize = 600;
    if message.len() <= 3 * KEPT {
        return message;
    }
    let (end, start) =
        (message.floor_char_boundary(KEPT), message.ceil_char_boundary(message.len() - KEPT));
    format!("{} … ({} bytes left out) … {}", &message[..end], start - end, &message[start..])
}

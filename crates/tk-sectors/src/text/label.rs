//! What all labels have in common, as people write them.

use super::{excerpt, plain_character, split_last_bracket, split_outside_brackets, subscript};
use super::{trimmed, unquoted};
use crate::{Result, Symmetry, bail};

/// A label without what may stand around it: quotes, brackets, a last comma, the colon of a Julia
/// symbol, and the name of its symmetry, as in `SU2Irrep(1//2)`. `own` shows that symmetry.
///
/// # Errors
///
/// If the name is that of another symmetry.
pub fn bare_label<'a>(text: &'a str, own: &dyn Fn() -> String) -> Result<&'a str> {
    let is_list = |text| split_outside_brackets(text, &[',']).nth(1).is_some();
    let mut label = trimmed(text);
    // Each round reads all that is left, so their number is bounded.
    for _ in 0..4 {
        label = trimmed(label.strip_suffix(',').unwrap_or(label));
        label = unquoted(label);
        if is_list(label) {
            break;
        }
        label = label.strip_prefix(':').unwrap_or(label);
        // The braces of `T_{1u}` hold a subscript.
        let parts = split_last_bracket(label).filter(|(name, _)| !name.ends_with('_'));
        let Some((name, inside)) = parts else { break };
        if !name.is_empty() && name != own() {
            let (Ok(named), own) = (name.parse::<Symmetry>(), own()) else { break };
            if named.to_string() != own {
                bail!(
                    Parse,
                    "{} is a sector of {named}, and one of {own} is needed",
                    excerpt(text)
                );
            }
        }
        label = trimmed(inside);
    }
    Ok(label)
}

/// What the spellings of a name share, such as `T1u`, `t_{1u}` and `T₁ᵤ`.
pub(crate) fn loose(text: &str) -> String {
    let (mut key, mut is_gap, mut is_low) = (String::new(), false, false);
    for character in text.chars().filter_map(plain_character) {
        let lowered = subscript(character);
        is_gap |= lowered.is_some() != std::mem::replace(&mut is_low, lowered.is_some());
        let character = match lowered.unwrap_or(character) {
            gap if gap.is_whitespace() || "_^{}".contains(gap) => {
                is_gap = true;
                continue;
            }
            '¹' if key.is_empty() => '1',
            '²' if key.is_empty() => '2',
            other => other,
        };
        // `1_2` is not `12`.
        if std::mem::take(&mut is_gap)
            && character.is_ascii_digit()
            && key.ends_with(|c: char| c.is_ascii_digit())
        {
            key.push('_');
        }
        key.extend(character.to_lowercase());
    }
    key.replace('"', "''")
}

/// The position of the one label that `text` spells, if there is any.
///
/// # Errors
///
/// If it may mean several, or as for [`bare_label`].
pub(crate) fn find_label(
    text: &str,
    labels: &[String],
    own: &dyn Fn() -> String,
) -> Result<Option<usize>> {
    let exactly = |text| labels.iter().position(|label| label == text);
    if let Some(position) = exactly(text.trim()) {
        return Ok(Some(position));
    }
    let bare = bare_label(text, own)?;
    if let Some(position) = exactly(bare) {
        return Ok(Some(position));
    }
    let keys = [loose(text), loose(bare)];
    let mut alike = (0..labels.len()).filter(|&k| keys.contains(&loose(&labels[k])));
    match (alike.next(), alike.next()) {
        (Some(j), Some(k)) => {
            bail!(Parse, "{} is ambiguous: write {} or {}", excerpt(text), labels[j], labels[k])
        }
        (only, _) => Ok(only),
    }
}

//! What release 0.1.0 left on disk. It took the row `a b c` of `R.txt` for the symbol of `a ⊗ b`.

use itertools::Itertools;

use super::data::fingerprint_with_r_exchanged;

/// Whether this `R.txt` is spelled as that release wrote it: ascending rows, single spaces, and
/// values such as `1.0 0.0`. Published files have `0` there, and so do those that we write now.
pub(super) fn wrote(text: &str) -> bool {
    let labels = |row: &str| -> Option<[u8; 5]> {
        let [a, b, c, alpha, mu, re, im] = row.trim_end().split(' ').collect_array()?;
        let is_its_spelling = |x: &str| x.parse().is_ok_and(|y: f64| format!("{:?}", y + 0.0) == x);
        let labels = [a, b, c, alpha, mu].into_iter().flat_map(str::parse).collect_array();
        labels.filter(|_| is_its_spelling(re) && is_its_spelling(im))
    };
    let lines = text.split(['\n', '\r', '\u{feff}']);
    let rows = lines.filter(|line| line.starts_with(|c: char| c.is_ascii_digit())).map(labels);
    rows.collect::<Option<Vec<_>>>().is_some_and(|rows| !rows.is_empty() && rows.is_sorted())
}

fn is_separator(c: char) -> bool {
    !c.is_ascii_alphanumeric()
}

/// The fingerprint that release 0.1.0 gave to the files of the table with this one, if it differs.
fn earlier_fingerprint(word: &str) -> Option<String> {
    let fingerprint = u64::from_str_radix(word, 16).ok().filter(|_| word.len() == 16)?;
    let earlier = fingerprint_with_r_exchanged(fingerprint)?;
    (earlier != fingerprint).then(|| format!("{earlier:016x}"))
}

/// Whether release 0.1.0 may have had another text for this gauge.
pub fn has_earlier_gauge(gauge: &str) -> bool {
    gauge.split(is_separator).any(|word| earlier_fingerprint(word).is_some())
}

/// Whether `stored` is what release 0.1.0 may have had for this gauge. It goes word by word, since
/// a product can hold a table from files beside one from memory, whose fingerprint has not changed.
pub fn is_earlier_gauge(stored: &str, gauge: &str) -> bool {
    let agree = |(old, new)| old == new || earlier_fingerprint(new).as_deref() == Some(old);
    stored.matches(is_separator).eq(gauge.matches(is_separator))
        && stored.split(is_separator).zip(gauge.split(is_separator)).all(agree)
}

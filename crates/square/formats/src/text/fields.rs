//! Splits a line into fields, and reads a field as a cell.

use crate::Delimiter;

impl Delimiter {
    /// The one character that it is, if it is one.
    pub(super) fn byte(self) -> Option<u8> {
        match self {
            Self::Comma => Some(b','),
            Self::Semicolon => Some(b';'),
            Self::Tab => Some(b'\t'),
            Self::Bar => Some(b'|'),
            Self::Space | Self::None => None,
        }
    }

    /// The fields of a line, without blanks and quotes around them. Empty ones at the end, which
    /// spreadsheets add, are left out.
    pub(super) fn split(self, line: &str) -> impl Iterator<Item = &str> + Clone {
        let mut rest = Some(without_tail(line)).filter(|rest| !rest.is_empty());
        std::iter::from_fn(move || {
            let text = rest?;
            let text = if self.byte().is_some() {
                text
            } else {
                text.trim_start()
            };
            let (field, after) = self.cut(text);
            rest = after;
            let field = field.trim();
            let inside = |quote| field.strip_prefix(quote)?.strip_suffix(quote);
            Some(
                inside('"')
                    .or_else(|| inside('\''))
                    .map_or(field, str::trim),
            )
        })
    }

    /// The first field, and what follows its delimiter.
    fn cut(self, text: &str) -> (&str, Option<&str>) {
        if self == Self::None {
            let (field, after) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
            return (field, Some(after).filter(|after| !after.is_empty()));
        }
        let delimiter = self.byte().map(char::from);
        let mut in_quotes = false;
        for (at, c) in text.char_indices() {
            in_quotes ^= c == '"';
            if !in_quotes && delimiter.map_or(c.is_whitespace(), |delimiter| c == delimiter) {
                return (&text[..at], Some(&text[at + c.len_utf8()..]));
            }
        }
        (text, None)
    }
}

pub(super) fn without_tail(line: &str) -> &str {
    line.trim_end_matches(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|'))
}

/// A field's value. R's `NA` is NaN.
pub(super) fn cell(field: &str) -> Option<f64> {
    match field {
        "0" => Some(0.0),
        "1" => Some(1.0),
        "NA" => Some(f64::NAN),
        _ if field.eq_ignore_ascii_case("true") => Some(1.0),
        _ if field.eq_ignore_ascii_case("false") => Some(0.0),
        _ if field.contains([',', '−']) => field.replace(',', ".").replace('−', "-").parse().ok(),
        _ => field.parse().ok(),
    }
}

pub(super) fn is_bit(field: &str) -> bool {
    cell(field).is_some_and(|value| value == 0.0 || value == 1.0)
}

pub(super) fn is_digits(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a line has letters that are no cell, whatever its delimiter.
pub(super) fn has_word(line: &str) -> bool {
    let mut tokens = line.split(|c: char| c.is_whitespace() || ",;|\"'".contains(c));
    tokens.any(|token| token.contains(char::is_alphabetic) && cell(token).is_none())
}

/// The first and last of labels that count up by one from 0 or 1.
pub(super) fn counting<'a>(mut labels: impl Iterator<Item = &'a str>) -> Option<(usize, usize)> {
    let number = |label: &str| {
        let whole = cell(label).filter(|value| value.fract() == 0.0 && *value >= 0.0);
        whole
            .filter(|_| label.starts_with(|c: char| c.is_ascii_digit()))
            .map(|value| value as usize)
    };
    let first = number(labels.next()?).filter(|&first| first <= 1)?;
    let last = labels.try_fold(first, |last, label| {
        number(label).filter(|&next| next == last + 1)
    })?;
    Some((first, last))
}

/// The one or two whole numbers of a line such as `5 4`, `5,4` or `5x4`.
pub(super) fn size_line(line: &str) -> Option<Vec<usize>> {
    let parts = line.split(|c: char| c.is_whitespace() || ",;x×".contains(c));
    let parts: Vec<&str> = parts.filter(|part| !part.is_empty()).take(3).collect();
    let number = |part: &&str| {
        part.parse()
            .ok()
            .filter(|_| *part == "0" || !part.starts_with('0'))
    };
    (1..=2)
        .contains(&parts.len())
        .then(|| parts.iter().map(number).collect())?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_delimiters_and_are_removed() {
        let split = |delimiter: Delimiter, line| delimiter.split(line).collect::<Vec<_>>();
        assert_eq!(
            split(Delimiter::Comma, r#""", "a,b" ,,1,,"#),
            ["", "a,b", "", "1"]
        );
        assert_eq!(
            split(Delimiter::Space, " \"a b\"\t 1\u{a0}0 "),
            ["a b", "1", "0"]
        );
        assert_eq!(split(Delimiter::None, " 01 é"), ["0", "1", "é"]);
    }
}

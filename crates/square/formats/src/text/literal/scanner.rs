//! The tokens of an array in brackets, in whatever language.

use crate::error::{Error, Result};
use crate::text::fields::cell;

pub(super) const OPENERS: [char; 3] = ['[', '{', '('];
/// How far to look for the end of a type.
const MAX_TYPE_BYTES: usize = 48;
const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];

/// How an array is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    /// `[[1, 0], [0, 1]]`, or an object that holds it.
    Nested,
    /// `[1 0; 0 1]`.
    Matlab,
    /// `[1, 0]` above `[0, 1]`, with no brackets around both.
    Rows,
}

pub(super) fn closer(opener: char) -> Option<char> {
    OPENERS
        .iter()
        .position(|&known| known == opener)
        .map(|at| [']', '}', ')'][at])
}

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn rest(self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn peek(self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn eat(&mut self, expected: char) -> bool {
        let is_next = self.rest().starts_with(expected);
        self.at += if is_next { expected.len_utf8() } else { 0 };
        is_next
    }

    pub fn line(self) -> usize {
        self.text[..self.at].matches('\n').count() + 1
    }

    pub fn rest_of_line(self) -> &'a str {
        self.rest().split('\n').next().unwrap_or_default()
    }

    /// An error at this place, which is the last character if the text has ended.
    pub fn error(self, cause: &str) -> Error {
        let before = &self.text[..self.at];
        let (before, cause, next) = match self.peek() {
            Some(_) => (before, cause, 1),
            None => (
                before.trim_end(),
                "the array is cut short, so copy or save it again",
                0,
            ),
        };
        let line = before.matches('\n').count() + 1;
        let col = before
            .rsplit('\n')
            .next()
            .unwrap_or_default()
            .chars()
            .count()
            + next;
        Error(format!("line {line}, column {col}: {cause}"))
    }

    /// Passes blanks, comments and a console's prompts. Returns whether a line ended among them.
    pub fn skip_blanks(&mut self) -> bool {
        let mut saw_line_end = false;
        while let Some(next) = self.peek() {
            let rest = self.rest();
            self.at += match next {
                '#' | '%' => self.rest_of_line().len(),
                '/' if rest.starts_with("//") => self.rest_of_line().len(),
                '/' if rest.starts_with("/*") => rest.find("*/").map_or(rest.len(), |end| end + 2),
                // Python and IPython continue a line so; NumPy puts no row after its own dots.
                '.' if saw_line_end && rest.starts_with("...") && self.is_prompt() => {
                    3 + usize::from(rest.starts_with("...:"))
                }
                _ if next.is_whitespace() || matches!(next, '\\' | '\u{feff}') => next.len_utf8(),
                _ => break,
            };
            saw_line_end |= next == '\n';
        }
        saw_line_end
    }

    fn is_prompt(self) -> bool {
        let after = &self.rest_of_line()[3..];
        after.starts_with(':') || self.text[..self.at].ends_with('\n') && after.contains(['[', ']'])
    }

    /// Passes what Rust, Go, Java and C++ put before the bracket of an array: `vec!`, `&`,
    /// `[]int`, `new int[]` or `vector<int>`.
    pub fn skip_type(&mut self) {
        let mut after = *self;
        let is_borrowed = after.eat('&');
        let word = after.word();
        if cell(word).is_some() {
            return;
        }
        let is_macro = !word.is_empty() && after.eat('!');
        if (is_macro || is_borrowed && word.is_empty()) && after.peek() == Some('[') {
            *self = after;
            return;
        }
        let Some(length) = self
            .rest()
            .bytes()
            .take(MAX_TYPE_BYTES)
            .position(|byte| byte == b'{')
        else {
            return;
        };
        let name = self.rest()[..length].trim_start_matches("new ").trim_end();
        let is_type = name.contains(['[', '<'])
            && name.contains(char::is_alphabetic)
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "_.:<>[]".contains(c));
        if is_type {
            self.at += length;
        }
    }

    /// Whether the brackets here are a variable's type, as in `grid: [[u8; 3]; 2] = `.
    fn is_at_declared_type(self) -> bool {
        let mut near = self.rest().bytes().take(MAX_TYPE_BYTES);
        let Some(length) = near.position(|byte| byte == b'=' || byte == b'\n') else {
            return false;
        };
        let (name, rest) = self.rest().split_at(length);
        rest.starts_with('=')
            && name.trim_end().ends_with([']', '>'])
            && name
                .trim_start_matches(['[', '&'])
                .starts_with(char::is_alphabetic)
    }

    /// A bare word or number, which may be empty.
    pub fn word(&mut self) -> &'a str {
        let rest = self.rest();
        let is_end = |c: char| !(c.is_alphanumeric() || matches!(c, '.' | '_' | '+' | '-' | '−'));
        let word = &rest[..rest.find(is_end).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    /// What stands in quotes here, if a quote does.
    pub fn string(&mut self) -> Result<Option<&'a str>> {
        let Some(opening) = self.peek().filter(|next| QUOTES.contains(next)) else {
            return Ok(None);
        };
        self.eat(opening);
        let rest = self.rest();
        let mut is_escaped = false;
        for (length, next) in rest.char_indices() {
            let closes = if opening.is_ascii() {
                next == opening
            } else {
                QUOTES[2..].contains(&next)
            };
            if closes && !is_escaped {
                self.at += length + next.len_utf8();
                return Ok(Some(&rest[..length]));
            }
            is_escaped = next == '\\' && !is_escaped;
        }
        self.at = self.text.len();
        Err(self.error(""))
    }

    /// Passes a value of any kind, up to the comma or bracket after it.
    pub fn skip_value(&mut self) -> Result<()> {
        let mut depth = 0_usize;
        loop {
            if self.string()?.is_some() {
                continue;
            }
            match self.peek() {
                None => return Err(self.error("")),
                Some(',' | ']' | '}' | ')') if depth == 0 => return Ok(()),
                Some(next) => {
                    depth += usize::from(OPENERS.contains(&next));
                    depth -= usize::from(matches!(next, ']' | '}' | ')'));
                    self.eat(next);
                }
            }
        }
    }

    /// Whether an object with a key in quotes starts here.
    pub fn is_at_object(mut self) -> bool {
        if !self.eat('{') {
            return false;
        }
        self.skip_blanks();
        let has_key = matches!(self.string(), Ok(Some(_)));
        self.skip_blanks();
        has_key && self.eat(':')
    }

    /// The form of the matrix that starts here, if the bracket here starts one.
    pub fn form(mut self) -> Option<Notation> {
        let before = &self.text[..self.at];
        let opener = self.peek()?;
        let closer = closer(opener)?;
        if self.is_at_object() {
            return Some(Notation::Nested);
        }
        // An index or a call, as in `grid[0]` and `zeros(3)`.
        if opener != '{' && before.ends_with(|c: char| c.is_alphanumeric() || "_])".contains(c)) {
            return None;
        }
        if self.is_at_declared_type() {
            return None;
        }
        self.eat(opener);
        self.skip_blanks();
        self.skip_type();
        let mut first = self;
        let string = first.string().ok()?;
        let word = string.unwrap_or_else(|| first.word());
        let is_cell = cell(word).is_some();
        if word.is_empty() && first.peek().is_some_and(|next| OPENERS.contains(&next)) {
            // In prose and formulas, `((` is common.
            first.eat('(');
            let holds_cell = opener != '(' || cell(first.word()).is_some() && first.eat(',');
            return holds_cell.then_some(Notation::Nested);
        }
        let is_packed_row = string.is_some_and(|row| row.len() > 1 && is_cell);
        if opener != '(' && (is_packed_row || word.ends_with("array") && first.eat('(')) {
            return Some(Notation::Nested);
        }
        if !is_cell && !word.starts_with("np.") {
            return None;
        }
        let body = self
            .rest()
            .split([opener, closer])
            .next()
            .unwrap_or_default();
        self.at += body.len();
        let is_closed = self.eat(closer);
        let has_comma = self.eat(',');
        let is_parted = self.skip_blanks() || has_comma;
        let before = before.trim_end_matches([' ', '\t']);
        let stands_alone = before.is_empty() || before.ends_with(['\n', '=', ':']);
        if is_closed && is_parted && stands_alone && self.peek() == Some(opener) {
            return Some(Notation::Rows);
        }
        let mut broken_lines = body.trim().split('\n').rev().skip(1);
        let has_rows =
            body.contains(';') || broken_lines.any(|line| !line.trim_end().ends_with(','));
        let is_one_row = before.ends_with('=') && body.trim().contains(' ') && !body.contains(',');
        (opener == '[' && (has_rows || is_one_row)).then_some(Notation::Matlab)
    }
}

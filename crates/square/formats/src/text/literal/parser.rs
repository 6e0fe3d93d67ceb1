//! Reads the cells of an array in brackets.

use super::scanner::{Notation, Scanner, closer};
use crate::axes::index;
use crate::cells::Cells;
use crate::error::{Result, counted, fail, quoted};
use crate::options::USUAL_NAMES;
use crate::rule::Scale;
use crate::selection::Selection;
use crate::text::fields::{cell, is_digits};
use crate::{Options, Want};

/// Room for a volume with channels and axes of length one, and for calls around them.
const MAX_DEPTH: usize = 15;
const TO_VEC: &str = ".to_vec()";
const RUST_TYPES: [&str; 12] = [
    "u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize", "f32", "f64",
];
pub(super) const SHAPE: &str =
    "write an array of rows, such as [[0,1],[1,1]]; in pandas, use orient=\"values\"";

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub cells: Cells<'a>,
    /// The key that the user has named.
    key: Option<&'a str>,
    /// The indices of the element being read.
    path: Vec<usize>,
    /// The length of the arrays at each depth.
    pub sides: [Option<usize>; MAX_DEPTH],
    cell_depth: Option<usize>,
    row: Vec<f64>,
}

impl<'a> Parser<'a> {
    /// Reads the array at the scanner's place, and stops after it.
    pub fn run(
        scanner: Scanner<'a>,
        options: &'a Options,
        selection: Option<Selection>,
    ) -> Result<Self> {
        let without_key = Options {
            array: options.array.clone().filter(|_| !scanner.is_at_object()),
            ..options.clone()
        };
        let mut parser = Self {
            scanner,
            cells: Cells::new(Scale::Numbers, &without_key, Want::Cells),
            key: options.array.as_deref(),
            path: Vec::new(),
            sides: [None; MAX_DEPTH],
            cell_depth: None,
            row: Vec::new(),
        };
        parser.cells.selection = selection;
        match scanner.form() {
            Some(Notation::Matlab) => parser.matlab()?,
            Some(Notation::Rows) => parser.rows()?,
            _ => parser.value(0)?,
        }
        Ok(parser)
    }

    /// Reads a cell, an array or an object, inside `nesting` brackets.
    fn value(&mut self, nesting: usize) -> Result<()> {
        if nesting >= MAX_DEPTH {
            fail!("brackets are nested past the limit of {MAX_DEPTH} deep; {SHAPE}");
        }
        if !self
            .scanner
            .rest()
            .starts_with(|c: char| c.is_ascii_digit())
        {
            self.scanner.skip_type();
        }
        if let Some(opener) = self.scanner.peek()
            && let Some(closer) = closer(opener)
        {
            let is_object = self.scanner.is_at_object();
            self.scanner.eat(opener);
            return if is_object {
                self.object(nesting)
            } else {
                self.array(closer, nesting)
            };
        }
        if let Some(text) = self.scanner.string()? {
            return self.add_string(text);
        }
        let start = self.scanner;
        match self.scanner.word() {
            "" => Err(start.error(&format!("a cell or a row is missing here; {SHAPE}"))),
            "..." => Err(start.error(
                "`...` stands for cells that were not printed; save the array with numpy.save, or \
                 print it after numpy.set_printoptions(threshold=sys.maxsize)",
            )),
            // NumPy prints `array([1, 0], dtype=uint8)` and `np.int64(1)`.
            name if self.scanner.rest().starts_with('(')
                && (name.starts_with("np.") || name == "array") =>
            {
                self.scanner.eat('(');
                self.value(nesting + 1)?;
                while self.scanner.eat(',') {
                    self.scanner.skip_value()?;
                }
                self.expect(')')
            }
            // Rust's bytes, as in `b'1'` and `b"0110"`.
            "b" if self.scanner.rest().starts_with(['\'', '"']) => self.value(nesting + 1),
            "null" | "None" => self.add(f64::NAN),
            "np.True_" => self.add(1.0),
            "np.False_" => self.add(0.0),
            _ if self.scanner.peek().is_none() => Err(self.scanner.error("")),
            word => self.add_word(word),
        }
    }

    fn expect(&mut self, symbol: char) -> Result<()> {
        self.scanner.skip_blanks();
        if self.scanner.eat(symbol) {
            return Ok(());
        }
        Err(self
            .scanner
            .error(&format!("`{symbol}` is missing here; {SHAPE}")))
    }

    /// Reads the elements up to `closer`. They are all parted by commas, or none is.
    fn array(&mut self, closer: char, nesting: usize) -> Result<()> {
        self.open()?;
        let mut has_commas = None;
        self.scanner.skip_blanks();
        while !self.scanner.eat(closer) {
            if has_commas == Some(true) && self.cell_depth == Some(self.path.len()) {
                self.single_digits();
                if self.scanner.eat(closer) {
                    break;
                }
            }
            self.element(nesting + 1)?;
            self.scanner.skip_blanks();
            let holds_rows = self.cell_depth != Some(self.path.len());
            let has_comma = self.scanner.eat(',') || holds_rows && self.scanner.eat(';');
            self.scanner.skip_blanks();
            if self.scanner.peek() != Some(closer)
                && *has_commas.get_or_insert(has_comma) != has_comma
            {
                let cause = format!("a comma or `{closer}` is missing before this; {SHAPE}");
                return Err(self.scanner.error(&cause));
            }
        }
        self.close()
    }

    /// The fast path, for the middle of a row such as `0, 1, 1, 0`.
    fn single_digits(&mut self) {
        let mut rest = self.scanner.rest().as_bytes();
        let known = self.row.len();
        while let [digit @ b'0'..=b'9', b',', after @ ..] = rest {
            self.row.push(f64::from(digit - b'0'));
            rest = after.strip_prefix(b" ").unwrap_or(after);
        }
        self.scanner.at = self.scanner.text.len() - rest.len();
        self.scanner.skip_blanks();
        let depth = self.path.len() - 1;
        self.path[depth] += self.row.len() - known;
    }

    fn rows(&mut self) -> Result<()> {
        let opener = self.scanner.peek();
        self.open()?;
        let mut next = self.scanner;
        while next.peek() == opener {
            self.scanner = next;
            self.element(1)?;
            next = self.scanner;
            next.eat(',');
            next.skip_blanks();
        }
        self.close()
    }

    /// Reads rows that end at a semicolon or with their line.
    fn matlab(&mut self) -> Result<()> {
        self.scanner.eat('[');
        self.open()?;
        loop {
            let mut ends_row = self.scanner.skip_blanks();
            if !ends_row && self.scanner.rest().starts_with("...") {
                self.scanner.at += self.scanner.rest_of_line().len();
                self.scanner.skip_blanks();
            }
            let ends_matrix = self.scanner.eat(']');
            ends_row |= ends_matrix;
            let has_semicolon = !ends_matrix && self.scanner.eat(';');
            if (ends_row || has_semicolon) && self.path.len() == 2 {
                self.close()?;
                self.path[0] += 1;
            }
            if ends_matrix {
                return self.close();
            }
            if !has_semicolon {
                if self.path.len() == 1 {
                    self.open()?;
                }
                self.element(2)?;
                self.scanner.eat(',');
            }
        }
    }

    fn object(&mut self, nesting: usize) -> Result<()> {
        if !self.path.is_empty() {
            fail!("element {} is an object; {SHAPE}", index(&self.path));
        }
        loop {
            self.scanner.skip_blanks();
            let Some(key) = self.scanner.string()? else {
                return self.expect('}');
            };
            self.expect(':')?;
            self.scanner.skip_blanks();
            if !self
                .key
                .map_or(USUAL_NAMES.contains(&key), |wanted| key == wanted)
            {
                self.scanner.skip_value()?;
            } else if self.sides[0].is_some() || self.cell_depth.is_some() {
                fail!("the key `{key}` holds a second matrix; choose one with --array NAME");
            } else {
                let note = format!("read the key {}, and skipped any others", quoted(key));
                self.cells.notes.push(note);
                self.value(nesting + 1)?;
            }
            self.scanner.skip_blanks();
            if !self.scanner.eat(',') {
                return self.expect('}');
            }
        }
    }

    fn element(&mut self, nesting: usize) -> Result<()> {
        self.value(nesting)?;
        if self.scanner.rest().starts_with(TO_VEC) {
            self.scanner.at += TO_VEC.len();
        }
        let depth = self.path.len() - 1;
        self.path[depth] += 1;
        Ok(())
    }

    fn mixed<T>(&self) -> Result<T> {
        fail!(
            "element {}: cells and arrays are mixed; {SHAPE}",
            index(&self.path)
        )
    }

    fn add(&mut self, value: f64) -> Result<()> {
        let depth = self.path.len();
        if *self.cell_depth.get_or_insert(depth) != depth || self.sides[depth].is_some() {
            return self.mixed();
        }
        self.row.push(value);
        Ok(())
    }

    fn add_word(&mut self, word: &str) -> Result<()> {
        let without_type = || {
            let number = RUST_TYPES.iter().find_map(|name| word.strip_suffix(name))?;
            cell(number.trim_end_matches('_'))
        };
        let Some(value) = cell(word).or_else(without_type) else {
            let index = index(&self.path);
            let word = quoted(word);
            fail!("cell {index}: {word} is no number, true or false; correct it");
        };
        self.add(value)
    }

    fn add_string(&mut self, text: &str) -> Result<()> {
        // A string in place of a row, as in ["0110", "1111"].
        if self.path.len() != 1 || !is_digits(text) {
            return self.add_word(text.trim());
        }
        self.open()?;
        for digit in text.bytes() {
            self.add(f64::from(digit - b'0'))?;
        }
        self.path[1] = text.len();
        self.close()
    }

    fn open(&mut self) -> Result<()> {
        if self.cell_depth == Some(self.path.len()) {
            return self.mixed();
        }
        self.path.push(0);
        Ok(())
    }

    fn close(&mut self) -> Result<()> {
        let length = self.path.pop().unwrap_or(0);
        let path = &self.path;
        let usual = *self.sides[path.len()].get_or_insert(length);
        if length != usual {
            let row = index(path);
            let found = counted(length, "element");
            fail!("row {row} has {found} where others have {usual}; make the rows equally long");
        }
        if !self.row.is_empty() {
            let place = |col| format!("cell {}", index(&[path, &[col][..]].concat()));
            self.cells.push(&self.row, &place)?;
            self.row.clear();
        }
        Ok(())
    }
}

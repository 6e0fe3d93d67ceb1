//! JSON arrays, read as they are parsed.

use std::fmt;
use std::ops::Range;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::fields::{cell, is_digits};
use crate::cells::Cells;
use crate::error::{Error, Result, counted, fail, quoted};
use crate::rule::Scale;
use crate::{Options, Reading, Want};

const MAX_DEPTH: usize = 3;
/// Where an object may hold its matrix. pandas' `orient="split"` uses the first.
const KEYS: [&str; 4] = ["data", "matrix", "grid", "mask"];
const SHAPE: &str =
    "write an array of rows, such as [[0,1],[1,1]]; in pandas, use orient=\"values\"";

/// Whether a line opens JSON, and is no title in brackets.
pub(super) fn starts(line: &str) -> bool {
    let line = line.trim_start();
    let is_title = |rest: &str| rest.starts_with(char::is_alphabetic) && !rest.contains(',');
    line.starts_with('{') || line.strip_prefix('[').is_some_and(|rest| !is_title(rest))
}

/// Reads the JSON on `lines`, which leave out the comments around it.
pub(super) fn read(text: &str, lines: Range<usize>, options: &Options) -> Result<Reading> {
    let offset = |line: usize| -> usize {
        text.split_inclusive('\n')
            .take(line - 1)
            .map(str::len)
            .sum()
    };
    let mut state = State {
        cells: Cells::new(Scale::Numbers, options, Want::Cells),
        path: Vec::new(),
        sides: [None; MAX_DEPTH],
        cell_depth: None,
        row: Vec::new(),
        failure: None,
    };
    let mut parser =
        serde_json::Deserializer::from_str(&text[offset(lines.start)..offset(lines.end)]);
    if let Err(error) = (&mut state)
        .deserialize(&mut parser)
        .and_then(|()| parser.end())
    {
        let (line, column) = (error.line() + lines.start - 1, error.column());
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&message[..], |(cause, _)| cause);
        let fix = if error.is_eof() {
            "it is cut short, so copy or save it again"
        } else {
            SHAPE
        };
        let invalid = || {
            Error(format!(
                "line {line}, column {column}: the JSON is not valid ({cause}); {fix}"
            ))
        };
        return Err(state.failure.unwrap_or_else(invalid));
    }
    let mut sides: Vec<usize> = state.sides.into_iter().flatten().collect();
    match sides[..] {
        [0] => sides.push(0),
        [] | [_] => fail!("the JSON holds no matrix; {SHAPE}"),
        _ => {}
    }
    state.cells.finish(&sides)
}

struct State<'a> {
    cells: Cells<'a>,
    /// The indices of the element being read.
    path: Vec<usize>,
    /// The length of the arrays at each depth.
    sides: [Option<usize>; MAX_DEPTH],
    cell_depth: Option<usize>,
    row: Vec<f64>,
    /// Our own error, which serde can carry only as text.
    failure: Option<Error>,
}

impl State<'_> {
    fn carry<E: de::Error>(&mut self, outcome: Result<()>) -> std::result::Result<(), E> {
        outcome.map_err(|error| {
            self.failure = Some(error);
            E::custom("")
        })
    }

    fn add(&mut self, value: f64) -> Result<()> {
        let depth = self.path.len();
        let arrays_go_deeper = self.sides.get(depth).is_some_and(Option::is_some);
        if *self.cell_depth.get_or_insert(depth) != depth || arrays_go_deeper {
            fail!(
                "element {:?}: cells and arrays are mixed; {SHAPE}",
                self.path
            );
        }
        self.row.push(value);
        Ok(())
    }

    fn add_text(&mut self, text: &str) -> Result<()> {
        // A string in place of a row, as in ["0110", "1111"].
        if self.path.len() == 1 && is_digits(text) {
            self.open()?;
            for digit in text.bytes() {
                self.add(f64::from(digit - b'0'))?;
            }
            return self.close(text.len());
        }
        match cell(text.trim()) {
            Some(value) => self.add(value),
            None => fail!(
                "cell {:?}: {} is no number, true or false; correct it",
                self.path,
                quoted(text)
            ),
        }
    }

    fn open(&mut self) -> Result<()> {
        if self.path.len() == MAX_DEPTH {
            fail!("arrays are nested past the limit of {MAX_DEPTH} deep; {SHAPE}");
        }
        if self.cell_depth == Some(self.path.len()) {
            fail!(
                "element {:?}: cells and arrays are mixed; {SHAPE}",
                self.path
            );
        }
        self.path.push(0);
        Ok(())
    }

    fn close(&mut self, length: usize) -> Result<()> {
        self.path.pop();
        let path = &self.path;
        let usual = *self.sides[path.len()].get_or_insert(length);
        if length != usual {
            let found = counted(length, "element");
            fail!("row {path:?} has {found} where others have {usual}; make the rows equally long");
        }
        if !self.row.is_empty() {
            self.cells.push(&self.row, &|col| {
                format!("cell {:?}", [path, &[col][..]].concat())
            })?;
            self.row.clear();
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for &mut State<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> std::result::Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut State<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a cell or an array")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<(), E> {
        let outcome = self.add(value);
        self.carry(outcome)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> std::result::Result<(), E> {
        self.visit_f64(value as f64)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> std::result::Result<(), E> {
        self.visit_f64(value.into())
    }

    fn visit_unit<E: de::Error>(self) -> std::result::Result<(), E> {
        self.visit_f64(f64::NAN)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<(), E> {
        let outcome = self.add_text(text);
        self.carry(outcome)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> std::result::Result<(), A::Error> {
        let outcome = self.open();
        self.carry(outcome)?;
        let depth = self.path.len() - 1;
        while array.next_element_seed(&mut *self)?.is_some() {
            self.path[depth] += 1;
        }
        let outcome = self.close(self.path[depth]);
        self.carry(outcome)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> std::result::Result<(), A::Error> {
        if !self.path.is_empty() {
            let message = format!("element {:?} is an object; {SHAPE}", self.path);
            return self.carry(Err(Error(message)));
        }
        while let Some(key) = object.next_key::<String>()? {
            if !KEYS.contains(&key.as_str()) {
                object.next_value::<IgnoredAny>()?;
            } else if self.sides[0].is_some() || self.cell_depth.is_some() {
                return self.carry(Err(Error(format!(
                    "the key `{key}` holds a second matrix; keep one"
                ))));
            } else {
                self.cells
                    .notes
                    .push(format!("read the key `{key}`, and skipped any others"));
                object.next_value_seed(&mut *self)?;
            }
        }
        Ok(())
    }
}

//! Turns rows of values into cells, and keeps them or passes them on.

use maxsq_grid::{Grid, MAX_SIDE, Volume};

use crate::error::{Error, Result, counted, fail};
use crate::rule::{Rule, Scale};
use crate::sample::{Sample, Stored, unpack};
use crate::{Matrix, Options, check_size, check_width};

/// Marks a transparent pixel among the kept cells, so that a change of rule passes it by.
const TRANSPARENT: u8 = 2;
const TRANSPARENT_SHADE: u8 = 96;

/// Takes a matrix row by row.
pub trait RowSink {
    /// Begins a matrix of `cols` columns, and forgets any rows so far.
    fn start(&mut self, cols: usize);
    /// Adds a row of one byte a cell, each 0 or 1.
    fn push_bytes(&mut self, row: &[u8]);
    /// Adds a row of a raw PBM; `invert` makes stored 0 the one-cell.
    fn push_pbm(&mut self, row: &[u8], invert: bool);
}

/// What to do with a file's cells.
pub enum Want<'a> {
    /// Keep them.
    Cells,
    /// Keep them, and an image's shades too.
    Picture,
    /// Pass them on if the file can be read by rows; else keep them.
    Rows(&'a mut dyn RowSink),
}

impl Want<'_> {
    /// The same, for a file that cannot be read by rows.
    pub(crate) fn kept_if(self, must_keep: bool) -> Self {
        match self {
            Self::Rows(_) if must_keep => Self::Cells,
            other => other,
        }
    }
}

/// What a file held.
#[derive(Debug)]
pub struct Reading {
    /// Rows and columns, after the depth if it is a volume.
    pub sides: Vec<usize>,
    /// The cells, unless a sink took them.
    pub matrix: Option<Matrix>,
    /// For [`Want::Picture`] and an image, each pixel's shade from 0 (black) to 255.
    pub picture: Option<Vec<u8>>,
    /// Which cells became ones.
    pub rule: String,
    /// What was skipped or assumed.
    pub notes: Vec<String>,
}

pub(crate) struct Cells<'a> {
    rule: Rule,
    invert: bool,
    want: Want<'a>,
    /// The values that show as black and as white, if the file is a picture.
    shades: Option<(f64, f64)>,
    picture: Vec<u8>,
    /// Not yet inverted.
    kept: Vec<u8>,
    row: Vec<u8>,
    rows: usize,
    transparent: usize,
    missing: usize,
    pub notes: Vec<String>,
}

impl<'a> Cells<'a> {
    pub fn new(scale: Scale, options: &Options, want: Want<'a>) -> Self {
        Self {
            rule: Rule::new(scale, options),
            invert: options.invert,
            want,
            shades: if let Scale::Grey(white) = scale {
                Some((0.0, white))
            } else {
                None
            },
            picture: Vec::new(),
            kept: Vec::new(),
            row: Vec::new(),
            rows: 0,
            transparent: 0,
            missing: 0,
            notes: Vec::new(),
        }
    }

    pub fn round_to(&mut self, stored: Stored) {
        self.rule.round_to(stored);
    }

    pub fn show_one_as_black(&mut self) {
        self.shades = Some((1.0, 0.0));
    }

    /// Refuses the sides in a header if they are past the limits.
    pub fn expect(&self, sides: &[usize]) -> Result<()> {
        match (&self.want, sides) {
            (Want::Rows(_), &[rows, cols]) if rows <= MAX_SIDE => check_width(cols),
            _ => check_size(sides),
        }
    }

    /// Adds a row. `place` names a column's position in the file.
    pub fn push<T: Sample>(&mut self, values: &[T], place: &dyn Fn(usize) -> String) -> Result<()> {
        self.push_masked(values, &[], place)
    }

    /// Adds a row of an image. `transparent` is empty, or has an entry for each value; a sink
    /// cannot take such rows.
    pub fn push_masked<T: Sample>(
        &mut self,
        values: &[T],
        transparent: &[bool],
        place: &dyn Fn(usize) -> String,
    ) -> Result<()> {
        let hidden = transparent.iter().filter(|&&hidden| hidden).count();
        let revised = if hidden > 0 && self.rule.is_watching() {
            // The colour under a transparent pixel is arbitrary, and is no level.
            let visible = values
                .iter()
                .zip(transparent)
                .filter(|(_, hidden)| !**hidden);
            let visible: Vec<T> = visible.map(|(&value, _)| value).collect();
            self.rule.observe(&visible, place)?
        } else {
            self.rule.observe(values, place)?
        };
        if let Some(one) = revised {
            self.refill(one, values.len());
        }
        self.transparent += hidden;
        self.missing += values
            .iter()
            .filter(|&value| value.partial_cmp(value).is_none())
            .count();
        self.rule.classify(values, &mut self.row);
        for (cell, &hidden) in self.row.iter_mut().zip(transparent) {
            *cell = if hidden { TRANSPARENT } else { *cell };
        }
        if matches!(self.want, Want::Picture) {
            self.paint(values);
        }
        self.deliver()
    }

    /// Adds a row of a raw PBM.
    pub fn push_pbm(&mut self, bytes: &[u8], cols: usize) -> Result<()> {
        let one_is_one = self.rule.is_one(1.0);
        if let Want::Rows(sink) = &mut self.want
            && one_is_one != self.rule.is_one(0.0)
        {
            if self.rows == 0 {
                sink.start(cols);
            }
            sink.push_pbm(bytes, one_is_one == self.invert);
            self.rows += 1;
            return Ok(());
        }
        let mut bits = Vec::new();
        unpack(bytes, 1, cols, &mut bits);
        self.push(&bits, &|_| String::new())
    }

    fn paint<T: Sample>(&mut self, values: &[T]) {
        let Some((black, white)) = self.shades else {
            return;
        };
        let step = 255.0 / (white - black);
        let shade = |(&value, &cell): (&T, &u8)| match cell {
            TRANSPARENT => TRANSPARENT_SHADE,
            _ => ((value.into() - black) * step) as u8,
        };
        self.picture.extend(values.iter().zip(&self.row).map(shade));
    }

    fn deliver(&mut self) -> Result<()> {
        if let Want::Rows(sink) = &mut self.want {
            if self.rows == 0 {
                sink.start(self.row.len());
            }
            if self.invert {
                self.row.iter_mut().for_each(|cell| *cell ^= 1);
            }
            sink.push_bytes(&self.row);
        } else if self.kept.try_reserve(self.row.len()).is_ok() {
            self.kept.extend_from_slice(&self.row);
        } else {
            fail!(
                "memory ran out in row {}; the square of a raw PBM needs almost none",
                self.rows
            );
        }
        self.rows += 1;
        Ok(())
    }

    /// Gives every cell so far the same value.
    fn refill(&mut self, one: bool, cols: usize) {
        if let Want::Rows(sink) = &mut self.want {
            let row = vec![u8::from(one != self.invert); cols];
            sink.start(cols);
            (0..self.rows).for_each(|_| sink.push_bytes(&row));
        }
        for cell in self.kept.iter_mut().filter(|cell| **cell != TRANSPARENT) {
            *cell = u8::from(one);
        }
    }

    /// Rearranges the kept cells, for a file that stores them in another order.
    pub fn reorder(&mut self, reordered: impl FnOnce(&[u8]) -> Vec<u8>) {
        self.kept = reordered(&self.kept);
    }

    pub fn finish(mut self, sides: &[usize]) -> Result<Reading> {
        self.expect(sides)?;
        for (count, noun) in [
            (self.transparent, "transparent pixel"),
            (self.missing, "missing value"),
        ] {
            if count > 0 {
                let cell = u8::from(self.invert);
                self.notes
                    .push(format!("took {} as {cell}", counted(count, noun)));
            }
        }
        let invert = self.invert;
        self.kept
            .iter_mut()
            .for_each(|cell| *cell = u8::from((*cell == 1) != invert));
        let matrix = match (&self.want, sides) {
            (Want::Rows(_), _) => None,
            (_, &[rows, cols]) => Some(Matrix::Flat(Grid::new(rows, cols, self.kept))),
            (_, &[depth, rows, cols]) => {
                Some(Matrix::Volume(Volume::new(depth, rows, cols, self.kept)))
            }
            _ => return Err(wrong_dimensions(sides.len())),
        };
        Ok(Reading {
            sides: sides.to_vec(),
            matrix,
            picture: (!self.picture.is_empty()).then_some(self.picture),
            rule: self.rule.describe()?,
            notes: self.notes,
        })
    }
}

pub(crate) fn wrong_dimensions(dimensions: usize) -> Error {
    let dimensions = counted(dimensions, "dimension");
    Error(format!(
        "the array has {dimensions}; reshape it to 2, or to 3 for a volume"
    ))
}

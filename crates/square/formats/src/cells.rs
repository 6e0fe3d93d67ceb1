//! Turns rows of values into cells, and keeps them or passes them on.

use maxsq_grid::{Grid, MAX_SIDE, Volume};

use crate::error::{Result, fail};
use crate::rule::{Gaps, Rule, Scale};
use crate::sample::{Sample, unpack};
use crate::scaling::Scaling;
use crate::selection::{Selection, append};
use crate::{Matrix, Options, Spacing, axes, check_size, check_width, memory};

/// How a transparent or nodata pixel is drawn.
const GAP_SHADE: u8 = 96;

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
    /// Where the file could mean something else, and the flags that settle it.
    pub warnings: Vec<String>,
    /// The levels of the cells and the flags that choose among them, unless they are blank.
    pub advice: Option<String>,
    /// The sides of a cell, if the file declares them and they differ.
    pub spacing: Option<Spacing>,
}

pub(crate) struct Cells<'a> {
    pub rule: Rule,
    options: Options,
    want: Want<'a>,
    /// Whether the picture shows 0 as white.
    pub is_negative: bool,
    /// The part of an array to keep. Without one, all cells are kept.
    pub selection: Option<Selection>,
    /// What the file says its numbers stand for, whether or not the rule follows it.
    pub scaling: Option<Scaling>,
    pub spacing: Option<Spacing>,
    picture: Vec<u8>,
    kept: Vec<u8>,
    row: Vec<u8>,
    rows: usize,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl<'a> Cells<'a> {
    pub fn new(scale: Scale, options: &Options, want: Want<'a>) -> Self {
        Self {
            rule: Rule::new(scale, options),
            options: options.clone(),
            want,
            is_negative: false,
            selection: None,
            scaling: None,
            spacing: None,
            picture: Vec::new(),
            kept: Vec::new(),
            row: Vec::new(),
            rows: 0,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Refuses the sides in a header if they are past the limits.
    pub fn expect(&self, sides: &[usize]) -> Result<()> {
        match (&self.want, sides) {
            (Want::Rows(_), &[rows, cols]) if rows <= MAX_SIDE => check_width(cols),
            _ => check_size(sides),
        }
    }

    /// Has `push_rows` add every row, and again if the rule that the first row suggested proves
    /// wrong for the whole. Every reader of an image or raster must add its rows this way.
    pub fn fill(&mut self, mut push_rows: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        push_rows(self)?;
        if self.rule.settle()? {
            self.rows = 0;
            self.kept.clear();
            self.picture.clear();
            if let Some(selection) = &mut self.selection {
                selection.restart();
            }
            push_rows(self)?;
        }
        Ok(())
    }

    /// Adds a row. `place` names a column's position in the file.
    pub fn push<T: Sample>(&mut self, values: &[T], place: &dyn Fn(usize) -> String) -> Result<()> {
        self.rule.expect_binary(values, place)?;
        self.push_pixels(values, Gaps::default())
    }

    /// Adds a row of an image or raster.
    pub fn push_pixels<T: Sample>(&mut self, values: &[T], gaps: Gaps) -> Result<()> {
        self.rule.observe(values, gaps, self.selection.as_ref());
        self.rule.classify(values, gaps, &mut self.row);
        if self.options.invert {
            self.row.iter_mut().for_each(|cell| *cell ^= 1);
        }
        for (cell, &is_nodata) in self.row.iter_mut().zip(gaps.nodata) {
            *cell &= u8::from(!is_nodata);
        }
        if matches!(self.want, Want::Picture) {
            self.paint(values, gaps)?;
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
            sink.push_pbm(bytes, one_is_one == self.options.invert);
            self.rows += 1;
            return Ok(());
        }
        let mut bits = Vec::new();
        unpack(bytes, 1, cols, &mut bits);
        self.push_pixels(&bits, Gaps::default())
    }

    fn paint<T: Sample>(&mut self, values: &[T], gaps: Gaps) -> Result<()> {
        let (white, palette) = match &self.rule.evidence.scale {
            Scale::Grey(white) => (*white, None),
            Scale::Palette(greys) => (255.0, Some(greys)),
            Scale::Bits(_) if self.is_negative => (1.0, None),
            _ => return Ok(()),
        };
        let step = 255.0 / white;
        let flip = if self.is_negative { 255 } else { 0 };
        let shade = |(col, &value): (usize, &T)| match palette {
            _ if gaps.hides(col) => GAP_SHADE,
            Some(greys) => greys[value.into() as usize],
            None => (value.into() * step) as u8 ^ flip,
        };
        memory::reserve(&mut self.picture, values.len())?;
        self.picture.extend(values.iter().enumerate().map(shade));
        Ok(())
    }

    fn deliver(&mut self) -> Result<()> {
        if let Want::Rows(sink) = &mut self.want {
            if self.rows == 0 {
                sink.start(self.row.len());
            }
            sink.push_bytes(&self.row);
        } else if let Some(selection) = &mut self.selection {
            selection.keep(&self.row, &mut self.kept)?;
        } else {
            append(&self.row, &mut self.kept)?;
        }
        self.rows += 1;
        Ok(())
    }

    /// Rearranges the cells of a file that stores its first axis fastest.
    pub fn leave_fortran_order(&mut self) -> Result<()> {
        if let Some(selection) = &self.selection {
            self.kept = axes::to_c_order(std::mem::take(&mut self.kept), selection.sides())?;
        }
        Ok(())
    }

    pub fn finish(mut self, stored: &[usize]) -> Result<Reading> {
        if self.options.array.is_some() {
            fail!("--array is for .npz files and JSON objects; leave it out");
        }
        let selection = match self.selection.take() {
            Some(selection) => selection,
            None => Selection::new(stored, false, None, &self.options)?,
        };
        self.expect(&selection.spatial)?;
        self.warnings.extend(selection.warning());
        if selection.spatial.len() < stored.len() {
            let stored = axes::size(stored);
            let spatial = axes::size(&selection.spatial);
            self.notes
                .push(format!("read the array of {stored} as {spatial}"));
        }
        let sides = selection.sides().to_vec();
        self.tell_of_scaling();
        let rule = self.rule.explain(&mut self.notes, &mut self.warnings)?;
        let matrix = match (&self.want, &sides[..]) {
            (Want::Rows(_), _) => None,
            (_, &[depth, rows, cols]) => {
                Some(Matrix::Volume(Volume::new(depth, rows, cols, self.kept)))
            }
            _ => Some(Matrix::Flat(Grid::new(sides[0], sides[1], self.kept))),
        };
        let evidence = &self.rule.evidence;
        Ok(Reading {
            sides,
            matrix,
            picture: (!self.picture.is_empty()).then_some(self.picture),
            rule,
            notes: self.notes,
            warnings: self.warnings,
            advice: (!evidence.is_blank()).then(|| evidence.advice()),
            spacing: self.spacing,
        })
    }

    fn tell_of_scaling(&mut self) {
        let Some(scaling) = self.scaling else { return };
        let evidence = &self.rule.evidence;
        match scaling.warning(&self.options, evidence.range()) {
            Some(warning) => self.warnings.push(warning),
            None => self.notes.push(scaling.note(evidence.scaling.is_some())),
        }
    }
}

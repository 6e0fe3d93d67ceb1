//! Solves a file's rows as they are read, in memory proportional to the width.

use maxsq_bitscan::{Path, RectangleStream, Stream};
use maxsq_formats::{Matrix, RowSink};
use maxsq_grid::Grid;
use maxsq_shapes::{Aspect, AspectStream};

use super::QUICK_CELLS;
use super::answer::Answer;
use super::method::Shape;

pub struct StreamSink {
    shape: Shape,
    aspect: Option<Aspect>,
    path: Option<Path>,
    stream: Option<ShapeStream>,
    /// The width and cells, while they are few enough to look for ties in.
    kept: Option<(usize, Vec<u8>)>,
    cols: usize,
    has_ones: bool,
}

enum ShapeStream {
    Square(Box<Stream>),
    Rectangle(Box<RectangleStream>),
    OfAspect(Aspect, Box<AspectStream>),
}

impl StreamSink {
    pub fn new(shape: Shape, aspect: Option<Aspect>, path: Option<Path>) -> Self {
        Self {
            shape,
            aspect,
            path,
            stream: None,
            kept: None,
            cols: 0,
            has_ones: false,
        }
    }

    fn stream(&mut self) -> &mut ShapeStream {
        self.stream
            .as_mut()
            .expect("a matrix is started before its rows")
    }

    fn keep(&mut self, cell: impl Fn(usize) -> u8) {
        match &mut self.kept {
            Some((cols, cells)) if cells.len() + *cols <= QUICK_CELLS => {
                cells.extend((0..*cols).map(cell))
            }
            _ => self.kept = None,
        }
    }

    pub fn has_ones(&self) -> bool {
        self.has_ones
    }

    pub fn take_small_matrix(&mut self) -> Option<Matrix> {
        let (cols, cells) = self.kept.take()?;
        Some(Matrix::Flat(Grid::new(
            cells.len().checked_div(cols)?,
            cols,
            cells,
        )))
    }

    pub fn finish(self) -> Answer {
        match self.stream {
            Some(ShapeStream::Square(stream)) => Answer::Square(stream.finish()),
            Some(ShapeStream::Rectangle(stream)) => Answer::Rectangle(stream.finish()),
            Some(ShapeStream::OfAspect(aspect, stream)) => {
                Answer::OfAspect(aspect, stream.finish())
            }
            None if self.shape == Shape::Rectangle => Answer::Rectangle(None),
            None => Answer::Square(None),
        }
    }
}

impl RowSink for StreamSink {
    fn start(&mut self, cols: usize) {
        self.cols = cols;
        self.has_ones = false;
        if let Some(aspect) = self.aspect {
            let stream = Box::new(AspectStream::new(cols, aspect));
            self.stream = Some(ShapeStream::OfAspect(aspect, stream));
            return;
        }
        let stream = match self.shape {
            Shape::Rectangle => RectangleStream::new(cols, self.path)
                .map(Box::new)
                .map(ShapeStream::Rectangle),
            _ => Stream::new(cols, self.path)
                .map(Box::new)
                .map(ShapeStream::Square),
        };
        self.kept = (self.shape == Shape::Rectangle).then(|| (cols, Vec::new()));
        self.stream = Some(stream.expect("the path and the width have been checked"));
    }

    fn push_bytes(&mut self, row: &[u8]) {
        self.keep(|col| row[col]);
        self.has_ones = self.has_ones || row.contains(&1);
        match self.stream() {
            ShapeStream::Square(stream) => stream.push_bytes(row),
            ShapeStream::Rectangle(stream) => stream.push_bytes(row),
            ShapeStream::OfAspect(_, stream) => stream.push_bytes(row),
        }
    }

    fn push_pbm(&mut self, row: &[u8], invert: bool) {
        let cell = |col: usize| (row[col / 8] >> (7 - col % 8) & 1) ^ u8::from(invert);
        self.keep(cell);
        if !self.has_ones {
            // The last byte may end in padding, so its cells are taken one by one.
            let whole = self.cols / 8;
            let blank = if invert { u8::MAX } else { 0 };
            let set = row[..whole]
                .iter()
                .fold(0, |set, byte| set | (byte ^ blank));
            self.has_ones = set != 0 || (whole * 8..self.cols).any(|col| cell(col) == 1);
        }
        match self.stream() {
            ShapeStream::Square(stream) => stream.push_pbm(row, invert),
            ShapeStream::Rectangle(stream) => stream.push_pbm(row, invert),
            ShapeStream::OfAspect(_, stream) => stream.push_pbm(row, invert),
        }
    }
}

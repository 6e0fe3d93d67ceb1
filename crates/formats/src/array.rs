//! Arrays of numbers that are stored one after another.

pub(crate) mod nifti;
pub(crate) mod npy;
pub(crate) mod npz;

use crate::cells::Cells;
use crate::error::Result;
use crate::rule::Scale;
use crate::sample::{Kind, Stored};
use crate::{Input, Options, Reading, Want, axes, check_size, check_width};

/// Short axes are read together, in runs of up to this many values.
const JOINED_RUN: usize = 1 << 16;

/// What a header says of the numbers after it.
struct StoredArray {
    sides: Vec<usize>,
    stored: Stored,
    is_bool: bool,
    is_fortran: bool,
    channel_axis: Option<usize>,
    /// The slope and intercept that turn a stored number into its value.
    scaling: Option<(f64, f64)>,
}

impl StoredArray {
    /// Reads the numbers that start at the input's position.
    fn read(
        &self,
        input: &mut Input,
        scale: Scale,
        options: &Options,
        want: Want<'_>,
    ) -> Result<Reading> {
        let spatial = axes::spatial(&self.sides, self.channel_axis, options)?;
        let is_by_rows = !self.is_fortran && self.channel_axis.is_none() && spatial.len() == 2;
        let mut cells = Cells::new(scale, options, want.kept_if(!is_by_rows));
        if self.scaling.is_none() {
            cells.rule.round_to(self.stored);
        }
        cells.expect(&spatial)?;
        let [runs, run] = if is_by_rows {
            [spatial[0], spatial[1]]
        } else {
            self.runs()?
        };
        if cells.rule.is_given() {
            input.read_once();
        }
        let start = input.position();
        cells.fill(|cells| {
            input.seek(start)?;
            self.push_runs(input, runs, run, cells)
        })?;
        if self.is_fortran {
            cells.leave_fortran_order(&self.sides);
        }
        cells.finish_array(&self.sides, self.channel_axis)
    }

    /// The axes, from the one that changes fastest in the file.
    fn fastest_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.sides.len()).collect();
        if !self.is_fortran {
            order.reverse();
        }
        order
    }

    /// How many runs to read, and the length of each.
    fn runs(&self) -> Result<[usize; 2]> {
        check_size(&self.sides)?;
        if self.sides.contains(&0) {
            return Ok([0, 0]);
        }
        let mut run = 1;
        for axis in self.fastest_first() {
            if run > 1 && run * self.sides[axis] > JOINED_RUN {
                break;
            }
            run *= self.sides[axis];
        }
        check_width(run)?;
        Ok([self.sides.iter().product::<usize>() / run, run])
    }

    fn place(&self, mut offset: usize) -> String {
        let mut index = vec![0; self.sides.len()];
        for axis in self.fastest_first() {
            index[axis] = offset % self.sides[axis];
            offset /= self.sides[axis];
        }
        format!("cell {}", axes::index(&index))
    }

    fn push_runs(
        &self,
        input: &mut Input,
        runs: usize,
        run: usize,
        cells: &mut Cells,
    ) -> Result<()> {
        let (mut values, mut truths) = (Vec::new(), Vec::new());
        let is_bytes = (self.stored.kind, self.stored.bytes) == (Kind::Unsigned, 1);
        input.each_row(runs, run * self.stored.bytes, |row, bytes| {
            let place = |col| self.place(row * run + col);
            if self.is_bool {
                // Any byte but 0 is true, and arrays from Pillow do hold 255.
                truths.clear();
                truths.extend(bytes.iter().map(|&byte| byte.min(1)));
                return cells.push(&truths, &place);
            }
            if is_bytes && self.scaling.is_none() {
                return cells.push(bytes, &place);
            }
            self.stored.decode(bytes, &mut values);
            if let Some((slope, intercept)) = self.scaling {
                for value in &mut values {
                    *value = *value * slope + intercept;
                }
            }
            cells.push(&values, &place)
        })
    }
}

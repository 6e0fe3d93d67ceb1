//! Arrays of numbers that are stored one after another.

pub(crate) mod nifti;
pub(crate) mod npy;
pub(crate) mod npz;

use crate::cells::Cells;
use crate::error::Result;
use crate::rule::Scale;
use crate::sample::{Kind, Stored};
use crate::scaling::Scaling;
use crate::selection::Selection;
use crate::{Input, Options, Reading, Spacing, Want, axes, check_size, check_width, memory};

/// Short axes are read together, in runs of up to this many values.
const JOINED_RUN: usize = 1 << 16;

/// What a header says of the numbers after it.
struct StoredArray {
    sides: Vec<usize>,
    stored: Stored,
    is_bool: bool,
    is_fortran: bool,
    channel_axis: Option<usize>,
    /// It applies unless a flag gives the rule.
    scaling: Option<Scaling>,
    voxel: Option<Voxel>,
}

/// The length of a cell along each of an array's first axes, which are those in space.
struct Voxel {
    sides: Vec<f64>,
    /// Millimetres, unless the file names another.
    unit: Option<&'static str>,
}

impl Voxel {
    fn spacing(&self, axes: &[usize]) -> Option<Spacing> {
        let steps = axes.iter().map(|&axis| self.sides.get(axis).copied());
        Spacing::unequal(
            &steps.collect::<Option<Vec<f64>>>()?,
            self.unit.unwrap_or("mm"),
        )
    }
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
        let selection = Selection::new(&self.sides, self.is_fortran, self.channel_axis, options)?;
        let spatial = selection.spatial.clone();
        let is_by_rows = !self.is_fortran && selection.keeps_all() && spatial.len() == 2;
        let mut cells = Cells::new(scale, options, want.kept_if(!is_by_rows));
        cells.rule.round_to(self.stored);
        cells.scaling = self.scaling;
        cells.rule.evidence.scaling = self.scaling.filter(|_| !options.has_rule());
        cells.expect(&spatial)?;
        cells.spacing = self
            .voxel
            .as_ref()
            .and_then(|voxel| voxel.spacing(selection.axes()));
        cells.selection = Some(selection);
        let [runs, run] = if is_by_rows {
            [spatial[0], spatial[1]]
        } else {
            self.runs()?
        };
        let widened = if self.stored.bytes == 1 { 0 } else { 8 };
        input.expect_rows(runs, run * self.stored.bytes)?;
        memory::expect(run * runs.min(1) * (2 * self.stored.bytes + widened + 2))?;
        if cells.rule.is_given() {
            input.read_once();
        }
        let start = input.position();
        cells.fill(|cells| {
            input.seek(start)?;
            self.push_runs(input, runs, run, cells)
        })?;
        if self.is_fortran {
            cells.leave_fortran_order()?;
        }
        cells.finish(&self.sides)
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
        let mut values = Vec::new();
        let mut truths = Vec::new();
        let is_bytes = (self.stored.kind, self.stored.bytes) == (Kind::Unsigned, 1);
        input.each_row(runs, run * self.stored.bytes, |row, bytes| {
            let place = |col| self.place(row * run + col);
            if self.is_bool {
                // Any byte but 0 is true, and arrays from Pillow do hold 255.
                truths.clear();
                truths.extend(bytes.iter().map(|&byte| byte.min(1)));
                return cells.push(&truths, &place);
            }
            let scaling = cells.rule.evidence.scaling;
            if is_bytes && scaling.is_none() {
                return cells.push(bytes, &place);
            }
            self.stored.decode(bytes, &mut values);
            if let Some(scaling) = scaling {
                cells.rule.observe_stored(&values, cells.selection.as_ref());
                for value in &mut values {
                    *value = scaling.value(*value);
                }
            }
            cells.push(&values, &place)
        })
    }
}

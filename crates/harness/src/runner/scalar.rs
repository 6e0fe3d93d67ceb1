//! Runs a kernel in the layout, entry width and table that a solver's factors ask for.

use std::marker::PhantomData;

use anyhow::{Context, Result};
use maxsq_cache_model::Simulator;
use maxsq_column_major::{along_rows, down_columns};
use maxsq_grid::kernel::{Entry, Kernel, contiguous};
use maxsq_grid::plane::{Layout, Plane, Step};
use maxsq_grid::probe::{NoProbe, Probe};
use maxsq_record::{Layout as Storage, Size, Solver, Table};

use super::pages::{Mapping, Pages};
use super::{Runner, Setup};
use crate::matrix::Matrix;

/// The lines and line length of a scalar solver's table, before any spacing.
pub(crate) fn table_layout(solver: &Solver, size: Size) -> (u64, u64) {
    let (lines, len) = if solver.layout == Storage::ColMajor {
        (size.cols, size.rows)
    } else {
        (size.rows, size.cols)
    };
    match solver.table {
        Some(_) => (solver.ring.unwrap_or(u64::MAX).min(lines + 1), len + 1),
        None => (1, len),
    }
}

/// The [`Factory`](super::Factory) of a kernel.
pub(crate) fn scalar<'a, K: Kernel + 'static>(setup: &Setup<'a>) -> Result<Box<dyn Runner + 'a>> {
    match setup.solver.cell_bits {
        Some(16) => in_layout::<K, u16>(setup),
        _ => in_layout::<K, u32>(setup),
    }
}

fn in_layout<'a, K: Kernel + 'static, E: Entry + bytemuck::Pod>(
    setup: &Setup<'a>,
) -> Result<Box<dyn Runner + 'a>> {
    let solver = setup.solver;
    let size = setup.matrices[0].size();
    let (rows, cols) = (size.rows as usize, size.cols as usize);
    let (lines, len) = table_layout(solver, size);
    let (lines, len) = (lines as usize, len as usize);
    if solver.layout == Storage::Strided {
        let input = |matrix: &'a Matrix| along_rows(matrix.columns().cells(), rows, cols);
        // A full table is stored as the matrix is; a single line is a plain array.
        return match solver.table {
            Some(_) => Scalar::<K, E, _, _>::boxed(setup, input, Layout::interleaved(lines, len)),
            None => Scalar::<K, E, _, _>::boxed(setup, input, contiguous(lines, len)),
        };
    }
    let input = |matrix: &'a Matrix| match solver.layout {
        Storage::ColMajor => down_columns(matrix.columns().cells(), rows, cols),
        _ => Plane::new(matrix.grid().cells(), contiguous(rows, cols)),
    };
    match solver.spacing {
        Some(spacing) => Scalar::<K, E, _, _>::boxed(
            setup,
            input,
            Layout::line_by_line(lines, len, spacing as usize),
        ),
        None => Scalar::<K, E, _, _>::boxed(setup, input, contiguous(lines, len)),
    }
}

struct Scalar<'a, K, E, I, T> {
    inputs: Vec<Plane<'a, u8, I>>,
    layout: Layout<T>,
    pages: Pages,
    /// The table, unless each call maps its own.
    kept: Option<Mapping>,
    trial_lacked_huge_pages: bool,
    kernel: PhantomData<(K, E)>,
}

impl<'a, K: Kernel + 'static, E: Entry + bytemuck::Pod, I: Step + 'a, T: Step + 'a>
    Scalar<'a, K, E, I, T>
{
    fn boxed(
        setup: &Setup<'a>,
        input: impl Fn(&'a Matrix) -> Plane<'a, u8, I>,
        layout: Layout<T>,
    ) -> Result<Box<dyn Runner + 'a>> {
        let table = setup.solver.table;
        let pages = Pages::new(layout.span() * size_of::<E>(), setup.offset, table);
        let no_memory = || {
            format!(
                "cannot map the table of {}; use a smaller matrix",
                setup.solver.name
            )
        };
        let is_new = matches!(table, Some(Table::New | Table::Huge));
        let first = if is_new {
            pages.map()
        } else {
            pages.map_resident()
        }
        .with_context(no_memory)?;
        let kept = (!is_new).then_some(first);
        let trial_lacked_huge_pages =
            table == Some(Table::Huge) && !pages.are_huge_in_trial().with_context(no_memory)?;
        let inputs = setup.matrices.iter().map(input).collect();
        Ok(Box::new(Self {
            inputs,
            layout,
            pages,
            kept,
            trial_lacked_huge_pages,
            kernel: PhantomData,
        }))
    }

    fn solve(&mut self, matrix: usize, probe: &mut impl Probe) -> u64 {
        let mut own;
        let mapping = match &mut self.kept {
            Some(kept) => kept,
            None => {
                own = self
                    .pages
                    .map()
                    .expect("a table of this size was mapped before");
                &mut own
            }
        };
        K::run(
            &self.inputs[matrix],
            &Plane::writable(mapping.entries::<E>(), self.layout),
            probe,
        ) as u64
    }
}

impl<'a, K: Kernel + 'static, E: Entry + bytemuck::Pod, I: Step + 'a, T: Step + 'a> Runner
    for Scalar<'a, K, E, I, T>
{
    fn call(&mut self, matrix: usize) -> u64 {
        self.solve(matrix, &mut NoProbe)
    }

    fn trace(&mut self, matrix: usize, simulator: &mut Simulator) -> Option<u64> {
        Some(self.solve(matrix, simulator))
    }

    fn lacked_huge_pages(&self, page_faults: Option<f64>) -> bool {
        self.trial_lacked_huge_pages
            || page_faults.is_some_and(|faults| self.pages.too_many_faults(faults))
    }
}

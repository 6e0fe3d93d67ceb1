//! Runs a kernel in the layout, entry width and table that a solver's factors ask for.

use std::cell::Cell;

use anyhow::{Context, Result};
use maxsq_cache_model::Simulator;
use maxsq_column_major::{along_rows, down_columns};
use maxsq_grid::kernel::{Entry, Kernel, contiguous};
use maxsq_grid::placement::{OFFSETS, continue_at};
use maxsq_grid::plane::{Plane, Step, Strides};
use maxsq_grid::probe::NoProbe;
use maxsq_measure::runner::{Counted, Tracing};
use maxsq_record::{Heap, Layout, Size, Solver, TablePages};

use super::pages::{Mapping, Pages};
use super::{BuiltIn, Runner, Setup, code_offset};
use crate::matrix::Matrix;
use crate::model;

/// A kernel's [`table_size`](Kernel::table_size).
pub(crate) type TableSize = fn(usize, usize) -> (usize, usize);

/// The lines and line length of a scalar solver's table, before any spacing.
pub(crate) fn table_size(of_kernel: TableSize, solver: &Solver, size: Size) -> (usize, usize) {
    let (lines, len) = match solver.layout {
        Layout::ColMajor => of_kernel(size.cols as usize, size.rows as usize),
        _ => of_kernel(size.rows as usize, size.cols as usize),
    };
    (
        solver.ring.map_or(lines, |ring| lines.min(ring as usize)),
        len,
    )
}

/// The [`Factory`](super::Factory) of a kernel.
pub(crate) fn runner<'a, K: Kernel>(setup: &Setup<'a>) -> Result<Box<dyn BuiltIn + 'a>> {
    match setup.solver.cell_bits {
        Some(16) => in_layout::<K, u16>(setup),
        _ => in_layout::<K, u32>(setup),
    }
}

fn in_layout<'a, K: Kernel, E: Entry + bytemuck::Pod>(
    setup: &Setup<'a>,
) -> Result<Box<dyn BuiltIn + 'a>> {
    let solver = setup.solver;
    let (lines, len) = table_size(K::table_size, solver, setup.matrices[0].size());
    let plain = contiguous(lines, len);
    match (solver.layout, solver.spacing) {
        // A full table is stored as the matrix is; a few lines are plain arrays.
        (Layout::Strided, _) if solver.table.is_some() => {
            let table = Strides::interleaved(lines, len);
            Scalar::boxed(setup, against_storage, table, Code::<E, _, _>::of::<K>())
        }
        (Layout::Strided, _) => {
            Scalar::boxed(setup, against_storage, plain, Code::<E, _, _>::of::<K>())
        }
        (_, Some(spacing)) => {
            let table = Strides::line_by_line(lines, len, spacing as usize);
            Scalar::boxed(setup, with_storage, table, Code::<E, _, _>::of::<K>())
        }
        (_, None) => Scalar::boxed(setup, with_storage, plain, Code::<E, _, _>::of::<K>()),
    }
}

fn against_storage(matrix: &Matrix, _: Layout) -> Plane<'_, u8, usize> {
    along_rows(
        matrix.columns().cells(),
        matrix.grid().rows(),
        matrix.grid().cols(),
    )
}

fn with_storage(matrix: &Matrix, layout: Layout) -> Plane<'_, u8, maxsq_grid::plane::Adjacent> {
    let rows = matrix.grid().rows();
    let cols = matrix.grid().cols();
    match layout {
        Layout::ColMajor => down_columns(matrix.columns().cells(), rows, cols),
        _ => Plane::new(matrix.grid().cells(), contiguous(rows, cols)),
    }
}

type Timed<E, I, T> = fn(&Plane<'_, u8, I>, &Plane<'_, Cell<E>, T>) -> usize;
type Traced<E, I, T> = fn(&Plane<'_, u8, I>, &Plane<'_, Cell<E>, T>, &mut Simulator) -> usize;

/// A kernel's machine code for one kind of entry, input and table.
struct Code<E, I, T> {
    /// One copy for each placement.
    timed: [Timed<E, I, T>; OFFSETS.len()],
    traced: Traced<E, I, T>,
}

impl<E: Entry, I: Step, T: Step> Code<E, I, T> {
    fn of<K: Kernel>() -> Self {
        Self {
            timed: [
                kernel::<K, E, I, T, { OFFSETS[0] }>,
                kernel::<K, E, I, T, { OFFSETS[1] }>,
                kernel::<K, E, I, T, { OFFSETS[2] }>,
                kernel::<K, E, I, T, { OFFSETS[3] }>,
            ],
            traced: |input, table, simulator| K::run(input, table, simulator),
        }
    }
}

#[inline(never)]
fn kernel<K: Kernel, E: Entry, I: Step, T: Step, const OFFSET: usize>(
    input: &Plane<'_, u8, I>,
    table: &Plane<'_, Cell<E>, T>,
) -> usize {
    continue_at::<OFFSET>();
    K::run(input, table, &mut NoProbe)
}

/// No allocator gives the huge pages that a table may ask for.
fn is_allocated(solver: &Solver) -> bool {
    solver.heap == Heap::Allocator && solver.table == Some(TablePages::New)
}

/// Where a call gets its table.
enum Table {
    /// From the kernel, in each call.
    Mapped,
    /// From the allocator, in each call, as the solver's own crate does.
    Allocated,
    Kept(Mapping),
}

struct Scalar<'a, E, I, T> {
    inputs: Vec<Plane<'a, u8, I>>,
    strides: Strides<T>,
    pages: Pages,
    table: Table,
    trial_lacked_huge_pages: bool,
    timed: Timed<E, I, T>,
    traced: Traced<E, I, T>,
    code_offset: Option<usize>,
}

impl<'a, E: Entry + bytemuck::Pod, I: Step + 'a, T: Step + 'a> Scalar<'a, E, I, T> {
    #[inline(never)]
    fn boxed(
        setup: &Setup<'a>,
        input: fn(&'a Matrix, Layout) -> Plane<'a, u8, I>,
        strides: Strides<T>,
        code: Code<E, I, T>,
    ) -> Result<Box<dyn BuiltIn + 'a>> {
        let solver = setup.solver;
        let pages = Pages::new(strides.span() * size_of::<E>(), setup.offset, solver.table);
        let no_memory = || {
            format!(
                "cannot map the table of {}; use a smaller matrix",
                solver.name
            )
        };
        let is_new = matches!(solver.table, Some(TablePages::New | TablePages::Huge))
            && solver.heap != Heap::Kept;
        let first = if is_new {
            pages.map()
        } else {
            pages.map_resident()
        }
        .with_context(no_memory)?;
        let kept = (!is_new).then_some(first);
        let table = match kept {
            Some(kept) => Table::Kept(kept),
            None if is_allocated(solver) => Table::Allocated,
            None => Table::Mapped,
        };
        let trial_lacked_huge_pages = solver.table == Some(TablePages::Huge)
            && !pages.are_huge_in_trial().with_context(no_memory)?;
        Ok(Box::new(Self {
            inputs: setup
                .matrices
                .iter()
                .map(|matrix| input(matrix, solver.layout))
                .collect(),
            strides,
            pages,
            table,
            trial_lacked_huge_pages,
            timed: code.timed[setup.placement],
            traced: code.traced,
            code_offset: code_offset(setup),
        }))
    }

    fn solve(&mut self, matrix: usize, simulator: Option<&mut Simulator>) -> u64 {
        let mut mapped;
        let mut allocated;
        let entries = match &mut self.table {
            Table::Kept(kept) => kept.entries::<E>(),
            Table::Mapped => {
                // A simulator sees no pages, and is quicker without the host's own TLB misses.
                let pages = match simulator {
                    Some(_) => self.pages.huge(),
                    None => self.pages,
                };
                mapped = pages.map().expect("a table of this size was mapped before");
                mapped.entries()
            }
            Table::Allocated => {
                allocated = vec![E::default(); self.strides.span()];
                &mut allocated[..]
            }
        };
        let table = Plane::writable(entries, self.strides);
        let side = match simulator {
            Some(simulator) => (self.traced)(&self.inputs[matrix], &table, simulator),
            None => (self.timed)(&self.inputs[matrix], &table),
        };
        side as u64
    }
}

impl<'a, E: Entry + bytemuck::Pod, I: Step + 'a, T: Step + 'a> Runner for Scalar<'a, E, I, T> {
    fn call(&mut self, matrix: usize) -> u64 {
        self.solve(matrix, None)
    }

    fn trace(&mut self, matrix: usize, tracing: &Tracing<'_>) -> Result<Counted> {
        let mut call = |simulator: &mut Simulator| self.solve(matrix, Some(simulator));
        Ok(model::count(tracing, &mut call)?)
    }

    fn code_offset(&self) -> Option<usize> {
        self.code_offset
    }

    fn lacked_huge_pages(&self, page_faults: Option<f64>) -> bool {
        self.trial_lacked_huge_pages
            || page_faults.is_some_and(|faults| self.pages.too_many_faults(faults))
    }
}

impl<'a, E: Entry + bytemuck::Pod, I: Step + 'a, T: Step + 'a> BuiltIn for Scalar<'a, E, I, T> {
    fn probe(&mut self, matrix: usize, simulator: &mut Simulator) -> Option<u64> {
        Some(self.solve(matrix, Some(simulator)))
    }
}

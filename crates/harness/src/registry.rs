//! The solvers that are compiled in. A new one needs one line in `ENTRIES`.

use anyhow::{Context, Result, bail};
use maxsq_dp_full::{DpFull, DpFullBranchless, DpFullNoMin};
use maxsq_dp_rolling::{DpRolling, DpRollingBranchless};
use maxsq_frequency::{Frequency, FrequencyBranchless};
use maxsq_grid::Grid;
use maxsq_record::Layout::{ColMajor, Packed, RowMajor, Strided};
use maxsq_record::Table::{Huge, New, Reused};
use maxsq_record::{Layout, RUST_BUILD, Role, Shape, Size, Solver, Table};

use crate::matrix::Matrix;
use crate::runner::{Factory, Setup, scalar, shapes, tuned};
use crate::{cost, suggest};

/// A registered solver.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub name: &'static str,
    pub about: &'static str,
    pub code: Code,
    pub factory: Factory,
    family: &'static str,
    role: Role,
    shape: Shape,
    layout: Layout,
    table: Option<Table>,
    branchless: bool,
}

/// The kind of code behind an entry, which decides the factors that it takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Code {
    /// A [`Kernel`](maxsq_grid::kernel::Kernel), which the cache model can trace.
    Scalar,
    /// Vector code with a path chosen at run time.
    Vector,
    /// Anything else.
    Plain,
}

const fn entry(
    name: &'static str,
    family: &'static str,
    code: Code,
    factory: Factory,
    about: &'static str,
) -> Entry {
    let (role, shape) = (Role::Solver, Shape::Square);
    Entry {
        name,
        about,
        code,
        factory,
        family,
        role,
        shape,
        layout: RowMajor,
        table: None,
        branchless: false,
    }
}

impl Entry {
    const fn table(self, table: Table) -> Self {
        Self {
            table: Some(table),
            ..self
        }
    }

    const fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    const fn shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    const fn branchless(self) -> Self {
        Self {
            branchless: true,
            ..self
        }
    }

    /// This entry with every factor at its default.
    pub fn solver(&self) -> Solver {
        Solver {
            name: self.name.into(),
            base: self.name.into(),
            family: self.family.into(),
            build: RUST_BUILD.into(),
            role: self.role,
            shape: self.shape,
            layout: self.layout,
            table: self.table,
            cell_bits: (self.code == Code::Scalar).then_some(32),
            branchless: self.branchless,
            threads: 1,
            path: (self.code == Code::Vector).then(|| maxsq_bitscan::Path::best().name().into()),
            ..Solver::default()
        }
    }
}

use Code::{Plain, Scalar, Vector};

#[rustfmt::skip]
pub(crate) const ENTRIES: &[Entry] = &[
    entry("dp-full", "dp-full", Scalar, scalar::<DpFull>, "dynamic programming on a new table").table(New),
    entry("dp-full-reused", "dp-full", Scalar, scalar::<DpFull>, "the same on a table already faulted in").table(Reused),
    entry("dp-full-huge", "dp-full", Scalar, scalar::<DpFull>, "the same on new huge pages").table(Huge),
    entry("dp-full-colmajor", "dp-full", Scalar, scalar::<DpFull>, "column-major, walked down columns").table(New).layout(ColMajor),
    entry("dp-full-strided", "dp-full", Scalar, scalar::<DpFull>, "column-major, walked along rows").table(New).layout(Strided),
    entry("dp-full-branchless", "dp-full", Scalar, scalar::<DpFullBranchless>, "masks for branches, on a reused table").table(Reused).branchless(),
    entry("dp-full-no-min", "dp-full", Scalar, scalar::<DpFullNoMin>, "a probe, not a solver: no minimum").table(Reused).role(Role::Probe),
    entry("dp-rolling", "dp-rolling", Scalar, scalar::<DpRolling>, "dynamic programming on one row"),
    entry("dp-rolling-colmajor", "dp-rolling", Scalar, scalar::<DpRolling>, "column-major, walked down columns").layout(ColMajor),
    entry("dp-rolling-strided", "dp-rolling", Scalar, scalar::<DpRolling>, "column-major, walked along rows").layout(Strided),
    entry("dp-rolling-branchless", "dp-rolling", Scalar, scalar::<DpRollingBranchless>, "masks for branches").branchless(),
    entry("frequency", "frequency", Scalar, scalar::<Frequency>, "the paper's algorithm"),
    entry("frequency-colmajor", "frequency", Scalar, scalar::<Frequency>, "column-major, walked down columns").layout(ColMajor),
    entry("frequency-strided", "frequency", Scalar, scalar::<Frequency>, "column-major, walked along rows").layout(Strided),
    entry("frequency-branchless", "frequency", Scalar, scalar::<FrequencyBranchless>, "masks for branches").branchless(),
    entry("bitscan", "bitscan", Vector, tuned::bitscan, "the tuned solver, a byte a cell"),
    entry("bitscan-packed", "bitscan", Vector, tuned::bitscan_packed, "the tuned solver, a bit a cell").layout(Packed),
    entry("read-pass", "read-pass", Vector, tuned::read_pass, "no solver: reads every byte once").role(Role::Floor),
    entry("rectangle-stack", "rectangle", Plain, shapes::rectangle_stack, "largest rectangle by histogram and stack").shape(Shape::Rectangle),
    entry("rectangle-frequency", "rectangle", Plain, shapes::rectangle_frequency, "largest rectangle from column runs").shape(Shape::Rectangle),
    entry("cube-dp", "cube", Plain, shapes::cube_dp, "largest cube by dynamic programming").shape(Shape::Cube),
    entry("cube-frequency", "cube", Plain, shapes::cube_frequency, "largest cube from runs").shape(Shape::Cube),
];

pub(crate) fn find(name: &str) -> Option<&'static Entry> {
    ENTRIES
        .iter()
        .find(|entry| entry.name.eq_ignore_ascii_case(name.trim()))
}

/// Every registered name.
pub fn names() -> Vec<&'static str> {
    ENTRIES.iter().map(|entry| entry.name).collect()
}

/// Every registered name, with a few words on it.
pub fn descriptions() -> Vec<(&'static str, &'static str)> {
    ENTRIES
        .iter()
        .map(|entry| (entry.name, entry.about))
        .collect()
}

/// What the solver of this name looks for.
pub fn shape(name: &str) -> Option<Shape> {
    find(name).map(|entry| entry.shape)
}

/// Sets the solver, probe or floor of this name up for `grid`, and hands `body` the call that the
/// harness measures.
pub fn with_call<T>(
    name: &str,
    grid: &Grid,
    body: impl FnOnce(&mut dyn FnMut() -> u64) -> T,
) -> Result<T> {
    let entry = find(name)
        .filter(|entry| entry.shape != Shape::Cube)
        .with_context(|| format!("no solver `{name}` takes a matrix"))?;
    let solver = entry.solver();
    let matrices = [Matrix::flat(grid.clone(), String::new())];
    let mut runner = (entry.factory)(&Setup::plain(&solver, &matrices))?;
    Ok(body(&mut || runner.call(0)))
}

/// Runs the square solver of this name once.
pub fn largest_side(name: &str, grid: &Grid) -> Result<usize> {
    let is_square_solver =
        |entry: &&Entry| entry.role == Role::Solver && entry.shape == Shape::Square;
    let Some(entry) = find(name).filter(is_square_solver) else {
        let names = ENTRIES
            .iter()
            .filter(is_square_solver)
            .map(|entry| entry.name);
        bail!(
            "`{name}` is no solver for squares; {}",
            suggest::nearest(name, names)
        );
    };
    let solver = entry.solver();
    let size = Size::flat(grid.rows() as u64, grid.cols() as u64);
    if let Some(shortfall) = cost::memory_shortfall(cost::memory(&[&solver], size, 1)) {
        bail!("{name} on a {size} matrix {shortfall}; leave out --solver to use bitscan");
    }
    with_call(name, grid, |call| call() as usize)
}

#[cfg(test)]
mod tests;

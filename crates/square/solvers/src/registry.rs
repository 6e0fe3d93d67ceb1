//! The solvers that are compiled in. A new one needs one line in `ENTRIES`.

use anyhow::{Context, Result};
use maxsq_dp_full::{DpFull, DpFullBranchless, DpFullNoMin};
use maxsq_dp_rolling::{DpRolling, DpRollingBranchless};
use maxsq_frequency::{Frequency, FrequencyBranchless};
use maxsq_grid::Grid;
use maxsq_grid::kernel::Kernel;
use maxsq_record::Layout::{ColMajor, Packed, RowMajor, Strided};
use maxsq_record::TablePages::{Huge, New, Reused};
use maxsq_record::{Layout, RUST_BUILD, Role, Shape, Size, Solver, TablePages};

use crate::matrix::{Matrix, Objective};
use crate::runner::scalar::{self, TableSize};
use crate::runner::{Factory, Setup, shapes, tuned};

/// A registered solver.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub name: &'static str,
    pub about: &'static str,
    pub kind: Kind,
    pub factory: Factory,
    table_size: Option<TableSize>,
    family: &'static str,
    pub role: Role,
    pub shape: Shape,
    layout: Layout,
    table: Option<TablePages>,
    branchless: bool,
}

/// The kind of code behind an entry, which decides the factors that it takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A [`Kernel`], which the cache model can trace.
    Scalar,
    /// Vector code with a path chosen at run time.
    Vector,
    /// Anything else.
    Plain,
}

/// The code behind an entry.
type Code = (Kind, Factory, Option<TableSize>);

const fn scalar<K: Kernel>() -> Code {
    (Kind::Scalar, scalar::runner::<K>, Some(K::table_size))
}

const fn vector(factory: Factory) -> Code {
    (Kind::Vector, factory, None)
}

const fn plain(factory: Factory) -> Code {
    (Kind::Plain, factory, None)
}

const fn entry(
    name: &'static str,
    family: &'static str,
    (kind, factory, table_size): Code,
    about: &'static str,
) -> Entry {
    let role = Role::Solver;
    let shape = Shape::Square;
    Entry {
        name,
        about,
        kind,
        factory,
        table_size,
        family,
        role,
        shape,
        layout: RowMajor,
        table: None,
        branchless: false,
    }
}

impl Entry {
    const fn table(self, table: TablePages) -> Self {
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

    /// The lines and line length of a scalar solver's table, before any spacing.
    pub fn table_size(&self, solver: &Solver, size: Size) -> Option<(usize, usize)> {
        Some(scalar::table_size(self.table_size?, solver, size))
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
            cell_bits: (self.kind == Kind::Scalar).then_some(32),
            branchless: self.branchless,
            threads: 1,
            path: (self.kind == Kind::Vector).then(|| maxsq_bitscan::Path::best().name().into()),
            ..Solver::default()
        }
    }
}

#[rustfmt::skip]
pub const ENTRIES: &[Entry] = &[
    entry("dp-full", "dp-full", scalar::<DpFull>(), "dynamic programming on a new table").table(New),
    entry("dp-full-reused", "dp-full", scalar::<DpFull>(), "the same on a table already faulted in").table(Reused),
    entry("dp-full-huge", "dp-full", scalar::<DpFull>(), "the same on new huge pages").table(Huge),
    entry("dp-full-colmajor", "dp-full", scalar::<DpFull>(), "column-major, walked down columns").table(New).layout(ColMajor),
    entry("dp-full-strided", "dp-full", scalar::<DpFull>(), "column-major, walked along rows").table(New).layout(Strided),
    entry("dp-full-branchless", "dp-full", scalar::<DpFullBranchless>(), "masks for branches, on a reused table").table(Reused).branchless(),
    entry("dp-full-no-min", "dp-full", scalar::<DpFullNoMin>(), "no solver: full DP without its minimum").table(Reused).role(Role::Probe),
    entry("dp-rolling", "dp-rolling", scalar::<DpRolling>(), "dynamic programming on one row"),
    entry("dp-rolling-colmajor", "dp-rolling", scalar::<DpRolling>(), "column-major, walked down columns").layout(ColMajor),
    entry("dp-rolling-strided", "dp-rolling", scalar::<DpRolling>(), "column-major, walked along rows").layout(Strided),
    entry("dp-rolling-branchless", "dp-rolling", scalar::<DpRollingBranchless>(), "masks for branches").branchless(),
    entry("frequency", "frequency", scalar::<Frequency>(), "the paper's algorithm"),
    entry("frequency-colmajor", "frequency", scalar::<Frequency>(), "column-major, walked down columns").layout(ColMajor),
    entry("frequency-strided", "frequency", scalar::<Frequency>(), "column-major, walked along rows").layout(Strided),
    entry("frequency-branchless", "frequency", scalar::<FrequencyBranchless>(), "masks for branches").branchless(),
    entry("bitscan", "bitscan", vector(tuned::bitscan), "the tuned solver, a byte a cell"),
    entry("bitscan-packed", "bitscan", vector(tuned::bitscan_packed), "the tuned solver, a bit a cell").layout(Packed),
    entry("read-pass", "read-pass", vector(tuned::read_pass), "no solver: reads every byte once").role(Role::Floor),
    entry("rectangle-stack", "rectangle", plain(shapes::rectangle_stack), "largest rectangle by histogram and stack").shape(Shape::Rectangle),
    entry("rectangle-frequency", "rectangle", plain(shapes::rectangle_frequency), "largest rectangle from column runs").shape(Shape::Rectangle),
    entry("rectangle-bitscan", "rectangle", vector(tuned::rectangle), "the tuned solver for rectangles").shape(Shape::Rectangle),
    entry("cube-dp", "cube", plain(shapes::cube_dp), "largest cube by dynamic programming").shape(Shape::Cube),
    entry("cube-frequency", "cube", plain(shapes::cube_frequency), "largest cube from runs").shape(Shape::Cube),
];

pub fn find(name: &str) -> Option<&'static Entry> {
    ENTRIES
        .iter()
        .find(|entry| entry.name.eq_ignore_ascii_case(name.trim()))
}

/// What the answer of `solver` means. A twin and a C++ form answer as their entry does.
pub fn objective(solver: &Solver) -> Objective {
    match (find(&solver.base).map(|entry| entry.role), solver.shape) {
        (Some(Role::Probe), _) => Objective::LongestRun,
        (Some(Role::Floor), _) => Objective::Ones,
        (_, Shape::Square) => Objective::Square,
        (_, Shape::Rectangle) => Objective::Rectangle,
        (_, Shape::Cube) => Objective::Cube,
        (_, Shape::Workload) => unreachable!("a workload is given no matrix"),
    }
}

/// The files that hold the solvers' code, each as the end of its path and its text.
pub fn sources() -> Vec<(&'static str, &'static str)> {
    [
        maxsq_dp_full::SOURCES,
        maxsq_dp_rolling::SOURCES,
        maxsq_frequency::SOURCES,
        maxsq_bitscan::SOURCES,
        maxsq_shapes::SOURCES,
    ]
    .concat()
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

#[cfg(test)]
mod tests;

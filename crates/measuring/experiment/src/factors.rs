//! The factors that a table in `solvers` can set.

use anyhow::Result;
use maxsq_foreign::bundled;
use maxsq_record::{Heap, Layout, Role, SPELLINGS, Shape, Solver};
use maxsq_solvers::registry::{self, Kind};

use crate::value::Value;

/// Their keys, in the order that a solver's name lists them.
pub(crate) fn keys() -> Vec<&'static str> {
    let others = [
        "ring",
        "spacing",
        "builds_in_cache",
        "cell_bits",
        "threads",
        "path",
    ];
    [&others[..], &SPELLINGS.map(|(key, _)| key), &["heap"]].concat()
}

/// Sets one factor. The solver's name shows it, unless the level is the default.
pub(crate) fn set(solver: &mut Solver, factor: &'static str, level: Value<'_>) -> Result<()> {
    let kind = registry::find(&solver.base).map(|entry| entry.kind);
    let is_scalar = kind == Some(Kind::Scalar);
    let is_vector = kind == Some(Kind::Vector);
    let spelling = SPELLINGS.iter().find(|(key, _)| *key == factor);
    let shown = match (factor, spelling) {
        ("heap", _) if solver.runs_in_child() => {
            return Err(level.error("a solver in a child process has its own heap; remove `heap`"));
        }
        ("heap", _) => {
            if level.choice("state of the heap", &["returned", "kept"])? == "kept" {
                keep_heap(solver);
            }
            None
        }
        ("ring", _) if solver.table.is_some() => {
            Some(solver.ring.insert(level.whole(2..=1 << 31)?).to_string())
        }
        ("spacing", _) if is_scalar && solver.layout != Layout::Strided => {
            Some(solver.spacing.insert(level.whole(1..=1 << 20)?).to_string())
        }
        ("builds_in_cache", _) if solver.base == "dp-full-reused" => {
            solver.builds_in_cache = level.flag()?;
            solver.builds_in_cache.then(|| "true".into())
        }
        ("cell_bits", _) if is_scalar => {
            let bits = level.count(16..=32).ok().filter(|bits| bits % 16 == 0);
            solver.cell_bits = Some(bits.ok_or_else(|| level.expected("16 or 32"))?);
            (bits == Some(16)).then(|| "16".into())
        }
        ("threads", _)
            if is_vector && (solver.role, solver.shape) == (Role::Solver, Shape::Square) =>
        {
            solver.threads = level.count(1..=1024)?;
            (solver.threads > 1).then(|| solver.threads.to_string())
        }
        ("path", _) if is_vector => {
            let path: maxsq_bitscan::Path = level
                .name()?
                .to_lowercase()
                .parse()
                .map_err(|error| level.error(error))?;
            maxsq_bitscan::Bitscan::new(Some(path), 1).map_err(|error| level.error(error))?;
            Some(solver.path.insert(path.name().into()).clone())
        }
        (_, Some((_, levels))) if bundled::can_spell(solver, factor) => {
            let departure =
                Some(level.choice("level", levels)?).filter(|chosen| *chosen != levels[0]);
            solver
                .spelling
                .extend(departure.map(|chosen| (factor.into(), chosen.into())));
            departure.map(String::from)
        }
        _ if kind.is_none() => {
            return Err(level.error(format!(
                "an external solver has no factors but `heap`; remove `{factor}`"
            )));
        }
        _ => {
            return Err(level.error(format!(
                "`{factor}` is no factor of `{}`; remove it",
                solver.base
            )));
        }
    };
    if let Some(shown) = shown {
        add_to_name(solver, factor, &shown);
    }
    Ok(())
}

pub(crate) fn keep_heap(solver: &mut Solver) {
    solver.heap = Heap::Kept;
    add_to_name(solver, "heap", "kept");
}

pub(crate) fn leave_heap_to_allocator(solver: &mut Solver) {
    solver.heap = Heap::Allocator;
    add_to_name(solver, "heap", "allocator");
}

fn add_to_name(solver: &mut Solver, factor: &str, level: &str) {
    let (stem, build) = solver
        .name
        .split_at(solver.name.find('@').unwrap_or(solver.name.len()));
    solver.name = match stem.strip_suffix(']').filter(|_| stem.contains('[')) {
        Some(open) => format!("{open} {factor}={level}]{build}"),
        None => format!("{stem}[{factor}={level}]{build}"),
    };
}

//! The design keys, which make up one part.

use std::path::Path;

use anyhow::{Result, anyhow};
use maxsq_foreign::workload::SIGNATURES;
use maxsq_grid::{MAX_SIDE, checked_cells};
use maxsq_record::{Estimator, Heap, Iterations, Layout, Part, Shape, Size, Solver};
use maxsq_solvers::generator::Generator;

use crate::design::Design;
use crate::external::ExternalSolver;
use crate::value::{Keys, Value};
use crate::variant::Variant;
use crate::{solvers, workloads};

pub(crate) const KEYS: [&str; 21] = [
    "solvers",
    "builds",
    "reference",
    "sizes",
    "densities",
    "patterns",
    "files",
    "seeds",
    "iterations",
    "warmups",
    "repeat_matrix",
    "back_to_back",
    "estimator",
    "trim",
    "simulate_seconds",
    "model",
    "simulate_seeds",
    "lines",
    "huge_pages",
    "prefer_model",
    "peak_memory",
];

/// The most seeds, iterations or warm-ups.
const MAX_REPEATS: u32 = 1_000_000;

/// What a part has where its keys say nothing.
pub(crate) fn defaults() -> Part {
    Part {
        sizes: [250, 1000].map(|side| Size::flat(side, side)).into(),
        densities: vec![0.1, 0.5, 0.9],
        seeds: (1..=5).collect(),
        iterations: Iterations::fixed(5),
        warmups: 1,
        patterns: vec![Generator::RANDOM.name().into()],
        simulate_seconds: 20.0,
        ..Part::default()
    }
}

/// The "file:line" of a part's inputs.
pub(crate) fn place(keys: &Keys<'_>) -> String {
    let inputs = keys.get("sizes").or(keys.get("files"));
    inputs.unwrap_or(keys.whole).place()
}

impl Design {
    /// Adds a part whose solvers are those under `solvers`.
    pub(crate) fn add_listed_part(
        &mut self,
        name: &str,
        keys: &Keys<'_>,
        externals: &[ExternalSolver],
        folder: &Path,
    ) -> Result<()> {
        let chosen = solvers::listed(keys, externals)?;
        let reference = solvers::reference(&chosen, keys.get("reference"))?;
        let part = self.read_part(name, keys, defaults(), &chosen[0].solver, folder)?;
        self.add_part(Part { reference, ..part }, chosen, &place(keys))
    }

    pub(crate) fn unused_part_name<'a>(&self, written: Value<'a>) -> Result<&'a str> {
        let name = written.name()?;
        let is_taken = self.experiment.parts.iter().any(|part| part.name == name);
        (!is_taken)
            .then_some(name)
            .ok_or_else(|| written.expected("a name that no other part has"))
    }

    /// A part without its solvers, which are of the kind of the `first`.
    pub(crate) fn read_part(
        &mut self,
        name: &str,
        keys: &Keys<'_>,
        defaults: Part,
        first: &Solver,
        folder: &Path,
    ) -> Result<Part> {
        let part = read_calls(name, keys, defaults)?;
        if first.is_workload() {
            return Ok(workloads::part(part, workloads::sizes(keys)?));
        }
        self.with_matrices(part, keys, folder)
    }

    /// `defaults` with the input that `keys` name.
    fn with_matrices(&mut self, defaults: Part, keys: &Keys<'_>, folder: &Path) -> Result<Part> {
        let files = self.add_files(&keys.items("files"), folder)?;

        let sizes = match keys.get("sizes") {
            Some(sizes) if files.is_empty() || !sizes.items().is_empty() => sizes.levels(size)?,
            None if files.is_empty() => defaults.sizes,
            _ => Vec::new(),
        };
        let mut densities = keys.or("densities", defaults.densities, |list| {
            list.levels(|density| density.number(0.0..=1.0))
        })?;
        let pattern = |name: Value<'_>| {
            name.choice("pattern", &Generator::names())
                .map(String::from)
        };
        let mut patterns = keys.or("patterns", defaults.patterns, |list| list.levels(pattern))?;
        if sizes.is_empty() {
            densities.clear();
            patterns.clear();
        }
        Ok(Part {
            sizes,
            densities,
            patterns,
            files,
            ..defaults
        })
    }

    /// Adds `part` with `chosen` and an A/A twin of its reference, which is among them.
    pub(crate) fn add_part(
        &mut self,
        mut part: Part,
        mut chosen: Vec<Variant>,
        place: &str,
    ) -> Result<()> {
        let reference = chosen
            .iter()
            .find(|variant| variant.solver.name == part.reference);
        // A twin would take a process of its own, and show the noise of the same code once more.
        let is_alone = |variant: &Variant| variant.solver.heap == Heap::Allocator;
        if !chosen.iter().any(is_alone) {
            let twin = reference.map(Variant::twin);
            if !part.skips_predictable.is_empty() {
                part.skips_predictable
                    .extend(twin.iter().map(|twin| twin.solver.name.clone()));
            }
            chosen.extend(twin);
        }
        part.solvers = chosen
            .iter()
            .map(|variant| variant.solver.name.clone())
            .collect();
        for Variant { solver, recipe } in chosen {
            if self.solvers.iter().all(|known| known.name != solver.name) {
                self.recipes
                    .extend(recipe.map(|recipe| (solver.name.clone(), recipe)));
                self.solvers.push(solver);
            }
        }
        self.check_fit(&part)
            .map_err(|problem| anyhow!("{place}: {problem}"))?;
        self.places.push(place.into());
        self.experiment.parts.push(part);
        Ok(())
    }

    /// Checks that every solver of `part` can take every one of its inputs.
    fn check_fit(&self, part: &Part) -> Result<(), String> {
        let mut solvers = self.solvers.iter();
        if let Some(workload) = solvers.clone().find(|solver| solver.is_workload())
            && let Some(other) = solvers.find(|solver| !solver.is_workload())
        {
            return Err(format!(
                "`{}` is a workload and `{}` is not, and the two kinds cannot be measured together. \
                 Both must be {SIGNATURES}",
                workload.name, other.name
            ));
        }
        let file_sizes = part.files.iter().map(|name| self.file(name).size);
        for size in part.sizes.iter().copied().chain(file_sizes) {
            part.solvers
                .iter()
                .try_for_each(|name| fits(self.solver(name), size))?;
        }
        let has_volumes = part.sizes.iter().any(|size| size.depth.is_some());
        if has_volumes && part.patterns != [Generator::RANDOM.name()] {
            return Err("volumes can only be random; remove `patterns`".into());
        }
        Ok(())
    }
}

/// `defaults` with what `keys` say of all but the input.
fn read_calls(name: &str, keys: &Keys<'_>, defaults: Part) -> Result<Part> {
    Ok(Part {
        name: name.into(),
        seeds: keys.or("seeds", defaults.seeds, seeds)?,
        iterations: keys.or("iterations", defaults.iterations, iterations)?,
        warmups: keys.or("warmups", defaults.warmups, |count| {
            count.count(0..=MAX_REPEATS)
        })?,
        repeat_matrix: keys.or("repeat_matrix", false, Value::flag)?,
        back_to_back: keys.or("back_to_back", defaults.back_to_back, Value::flag)?,
        estimator: estimator(keys)?,
        simulate_seconds: keys.or("simulate_seconds", defaults.simulate_seconds, |seconds| {
            seconds.number(0.0..=1e6)
        })?,
        model: keys.or("model", false, Value::flag)?,
        simulate_seeds: keys
            .optional("simulate_seeds", |seeds| seeds.count(1..=MAX_REPEATS))?
            .or(defaults.simulate_seeds),
        lines: keys.or("lines", defaults.lines, Value::flag)?,
        huge_pages: keys.or("huge_pages", false, Value::flag)?,
        prefers_model: keys.or("prefer_model", false, Value::flag)?,
        skips_peak_memory: !keys.or("peak_memory", true, Value::flag)?,
        ..defaults
    })
}

fn fits(solver: &Solver, size: Size) -> Result<(), String> {
    let name = &solver.name;
    match (solver.shape == Shape::Cube, size.depth.is_some()) {
        (true, false) => {
            return Err(format!(
                "`{name}` needs volumes, and {size} is flat; write a size as \"DEPTHxROWSxCOLS\", in a [[part]] of its own"
            ));
        }
        (false, true) => {
            return Err(format!(
                "`{name}` needs flat input, and {size} is a volume; give volumes and cube solvers a [[part]] of their own"
            ));
        }
        _ => {}
    }
    let lines = if solver.layout == Layout::ColMajor {
        size.cols
    } else {
        size.rows
    };
    if solver.cell_bits == Some(16) && lines > u16::MAX.into() {
        return Err(format!(
            "`{name}` could overflow on {size}, which has over 65,535 lines; use `cell_bits = 32`"
        ));
    }
    Ok(())
}

fn size(value: Value<'_>) -> Result<Size> {
    let sides = match value.as_text() {
        None => vec![value.whole(1..=MAX_SIDE as u64)?],
        Some(text) => {
            let side = |side: &str| side.trim().parse().ok().filter(|&side: &u64| side > 0);
            text.split(['x', 'X', '×'])
                .map(side)
                .collect::<Option<_>>()
                .unwrap_or_default()
        }
    };
    let size = match sides[..] {
        [side] => Size::flat(side, side),
        [rows, cols] => Size::flat(rows, cols),
        [depth, rows, cols] => Size::volume(depth, rows, cols),
        _ => {
            return Err(
                value.expected("a side such as 1000, or \"ROWSxCOLS\" such as \"64x50000\"")
            );
        }
    };
    let sides = size.depth.into_iter().chain([size.rows, size.cols]);
    let sides: Vec<usize> = sides
        .map(|side| side.try_into().unwrap_or(usize::MAX))
        .collect();
    checked_cells(&sides).map_err(|error| value.error(format!("{error}, which fits in memory")))?;
    Ok(size)
}

fn seeds(value: Value<'_>) -> Result<Vec<u32>> {
    if value.is_list() {
        value.levels(|seed| seed.count(0..=u32::MAX))
    } else {
        Ok((1..=value.count(1..=MAX_REPEATS)?).collect())
    }
}

fn iterations(value: Value<'_>) -> Result<Iterations> {
    if !value.is_table() {
        return Ok(Iterations::fixed(value.count(1..=MAX_REPEATS)?));
    }
    let range = value.table(&["min", "max", "cells"])?;
    let min = range.require("min")?.count(1..=MAX_REPEATS)?;
    Ok(Iterations {
        min,
        max: range.require("max")?.count(min..=MAX_REPEATS)?,
        cells: range.require("cells")?.whole(1..=1 << 50)?,
    })
}

fn estimator(keys: &Keys<'_>) -> Result<Estimator> {
    let kind = keys.or("estimator", "median", |kind| {
        kind.choice("estimator", &["median", "mean"])
    })?;
    let trim = keys.or("trim", 0.0, |trim| trim.number(0.0..=0.49))?;
    match kind {
        "mean" => Ok(Estimator::Mean { trim }),
        _ if trim == 0.0 => Ok(Estimator::Median),
        _ => Err(keys
            .require("trim")?
            .error("`trim` applies to the mean; add `estimator = \"mean\"`, or set `trim = 0`")),
    }
}

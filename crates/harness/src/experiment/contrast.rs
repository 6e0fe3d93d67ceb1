//! The `[[contrast]]` tables. Each is a part of its own, with the interventions that it takes.

use std::path::Path;

use anyhow::Result;
use maxsq_record::{
    Cause, Contrast, Factor, Heap, Iterations, Part, RUST_BUILD, Size, Solver, Step, TablePages,
};
use maxsq_solvers::registry;

use super::external::ExternalSolver;
use super::solvers::{self, Variant};
use super::value::{Keys, Value};
use super::{Study, factors, part};

pub(super) const KEYS: [&str; 4] = ["baseline", "candidate", "steps", "control"];

/// A matrix of this side fits a first-level cache, and a full table for it a second-level one.
const SHRUNK_SIDE: u64 = 150;

/// The baseline, then the candidate.
type Pair = [Variant; 2];

/// A variant that an experiment names as a step, in each build.
struct NamedStep {
    forms: Vec<Variant>,
    cause: Option<Cause>,
}

fn defaults() -> Part {
    Part {
        sizes: vec![Size::flat(1500, 1500)],
        densities: vec![0.5],
        seeds: (1..=8).collect(),
        iterations: Iterations::fixed(3),
        // Each variant then meets the caches and the heap as its own last call left them.
        back_to_back: true,
        simulate_seeds: Some(1),
        lines: true,
        ..part::defaults()
    }
}

impl Study {
    pub(super) fn add_contrast(
        &mut self,
        table: Keys<'_>,
        top: &Keys<'_>,
        externals: &[ExternalSolver],
        folder: &Path,
    ) -> Result<()> {
        let keys = table.clone().inheriting(top);
        let builds = solvers::builds(&keys)?;
        let expand = |item: Value<'_>, further: &[&'static str]| {
            solvers::expand(item, further, externals, &builds)
        };
        let [baselines, candidates] = ["baseline", "candidate"].map(|key| {
            let written = table.require(key)?;
            one_for_each_build(expand(written, &[])?, written)
        });
        let pairs = pairs(baselines?, candidates?);
        let name = match table.get("name") {
            Some(name) => self.unused_part_name(name)?.into(),
            None => self.free_part_name("contrast"),
        };
        let named_step = |item: Value<'_>| {
            let forms = one_for_each_build(expand(item, &["cause"])?, item)?;
            Ok(NamedStep {
                forms,
                cause: stated_cause(item)?,
            })
        };
        let named: Vec<NamedStep> = table
            .items("steps")
            .into_iter()
            .map(named_step)
            .collect::<Result<_>>()?;
        let control = table.or("control", false, Value::flag)?;

        let mut part = self.read_part(&name, &keys, defaults(), folder)?;
        let shrunk = self.free_part_name(&format!("{name}, in cache"));
        let is_generated =
            !part.sizes.is_empty() && part.sizes.iter().all(|size| size.depth.is_none());
        let is_large = part
            .sizes
            .iter()
            .any(|size| size.cells() > 4 * SHRUNK_SIDE * SHRUNK_SIDE);
        let (mut chosen, mut in_cache) = (Vec::new(), Vec::new());
        let mut contrasts = Vec::new();
        for pair in &pairs {
            let mut state = pair.clone();
            chosen.extend(state.clone());
            let mut steps = Vec::new();
            for step in &named {
                steps.extend(take_step(step, &mut state));
                chosen.extend(state.clone());
            }
            let lacks = |steps: &[Step], cause: Cause| {
                !control && steps.iter().all(|step| step.cause != cause)
            };
            if lacks(&steps, Cause::PageFaults) {
                steps.extend(keep_heaps(&mut state));
                chosen.extend(state.clone());
            }
            if lacks(&steps, Cause::BranchMisses)
                && is_generated
                && part.patterns[0] != Step::PREDICTABLE
            {
                steps.push(Step::predictable_input());
            }
            if lacks(&steps, Cause::CacheMisses) && is_generated && is_large {
                let step = Step::automatic(Cause::CacheMisses, "a matrix that fits the cache");
                steps.push(Step {
                    part: Some(shrunk.clone()),
                    ..step
                });
                in_cache.extend(state);
            }
            let [baseline, candidate] = pair;
            let is_copy = baseline.solver.name == candidate.solver.name;
            if is_copy && pairs.len() > 1 {
                return Err(table.require("candidate")?.error("a solver can be held against itself in one build only; remove the other builds"));
            }
            contrasts.push(Contrast {
                baseline: baseline.solver.name.clone(),
                candidate: if is_copy {
                    candidate.twin().solver.name
                } else {
                    candidate.solver.name.clone()
                },
                part: name.clone(),
                input: part.patterns.first().cloned(),
                steps,
                control,
            });
        }
        for item in table.items("solvers") {
            chosen.extend(expand(item, &[])?);
        }
        let mut steps = contrasts.iter().flat_map(|contrast| &contrast.steps);
        if steps.any(|step| step.input.is_some())
            && part
                .patterns
                .iter()
                .all(|pattern| pattern != Step::PREDICTABLE)
        {
            part.patterns.push(Step::PREDICTABLE.into());
        }
        self.experiment.contrasts.extend(contrasts);

        // A baseline in Rust keeps the part its twin where a compiler is missing.
        let baselines = pairs.iter().map(|[baseline, _]| &baseline.solver);
        let reference = baselines.min_by_key(|solver| solver.build != RUST_BUILD);
        let reference = reference.ok_or_else(|| {
            table
                .whole
                .error("the baseline and the candidate have no build in common")
        })?;
        let chosen = distinct(chosen);
        solvers::check_count(chosen.len(), table.whole)?;
        part.reference = match table.get("reference") {
            Some(written) => solvers::reference(&chosen, Some(written))?,
            None => reference.name.clone(),
        };
        self.add_part(part.clone(), chosen, &keys)?;
        match in_cache.first() {
            Some(first) => self.add_part(
                shrink(part, shrunk, &first.solver),
                distinct(in_cache),
                &keys,
            ),
            None => Ok(()),
        }
    }

    fn free_part_name(&self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem} {number}"));
        let mut names = [stem.to_owned()].into_iter().chain(numbered);
        let is_free = |name: &String| self.experiment.parts.iter().all(|part| part.name != *name);
        names
            .find(is_free)
            .expect("there are more names than parts")
    }
}

/// `part` on one small matrix that stays in the cache. It is predictable, because a branch
/// predictor would learn a random one and so take a second cause away.
fn shrink(part: Part, name: String, reference: &Solver) -> Part {
    Part {
        name,
        reference: reference.name.clone(),
        sizes: vec![Size::flat(SHRUNK_SIDE, SHRUNK_SIDE)],
        patterns: vec![Step::PREDICTABLE.into()],
        files: Vec::new(),
        iterations: Iterations::fixed(9),
        warmups: 2,
        repeat_matrix: true,
        back_to_back: true,
        lines: false,
        ..part
    }
}

fn one_for_each_build(forms: Vec<Variant>, written: Value<'_>) -> Result<Vec<Variant>> {
    let in_first_build = forms
        .iter()
        .filter(|form| form.solver.build == forms[0].solver.build);
    match in_first_build.count() {
        1 => Ok(forms),
        _ => Err(written.expected("one solver, with one level of each factor")),
    }
}

/// Solvers meet within their builds. One that has a single build meets every form of the other.
fn pairs(baselines: Vec<Variant>, candidates: Vec<Variant>) -> Vec<Pair> {
    let is_single = baselines.len().min(candidates.len()) == 1;
    let all = baselines.iter().flat_map(|baseline| {
        candidates
            .iter()
            .map(|candidate| [baseline.clone(), candidate.clone()])
    });
    all.filter(|[baseline, candidate]| is_single || baseline.solver.build == candidate.solver.build)
        .collect()
}

fn distinct(variants: Vec<Variant>) -> Vec<Variant> {
    let mut seen = std::collections::BTreeSet::new();
    variants
        .into_iter()
        .filter(|variant| seen.insert(variant.solver.name.clone()))
        .collect()
}

fn stated_cause(item: Value<'_>) -> Result<Option<Cause>> {
    let known = [&["name", "build", "cause"], &factors::keys()[..]].concat();
    let Some(written) = item.table(&known).ok().and_then(|keys| keys.get("cause")) else {
        return Ok(None);
    };
    let name = written.choice("cause", &Cause::ALL.map(Cause::name))?;
    Ok(Cause::ALL.into_iter().find(|cause| cause.name() == name))
}

/// Puts the step's variant in the place of the solver of its family, or else of the candidate.
/// `None` if it does not exist in that solver's build.
fn take_step(step: &NamedStep, state: &mut Pair) -> Option<Step> {
    let family = &step.forms[0].solver.family;
    let side = usize::from(*family != state[0].solver.family || *family == state[1].solver.family);
    let before = &state[side].solver;
    let is_external = |solver: &Solver| registry::find(&solver.base).is_none();
    let fits = |form: &&Variant| {
        form.solver.build == before.build || is_external(&form.solver) || is_external(before)
    };
    let after = step.forms.iter().find(fits)?;
    let cause = step
        .cause
        .unwrap_or_else(|| implied_cause(before, &after.solver));
    state[side] = after.clone();
    Some(Step::variant(cause, side, &after.solver.name))
}

fn implied_cause(before: &Solver, after: &Solver) -> Cause {
    let changes = |factors: &[Factor]| {
        before
            .differences(after)
            .any(|factor| factors.contains(&factor))
    };
    match () {
        _ if changes(&[Factor::Family, Factor::Role]) => Cause::Instructions,
        _ if changes(&[Factor::Branchless]) => Cause::BranchMisses,
        _ if changes(&[
            Factor::Ring,
            Factor::Spacing,
            Factor::CellBits,
            Factor::Layout,
        ]) =>
        {
            Cause::CacheMisses
        }
        _ if changes(&[Factor::Table, Factor::Heap]) => Cause::PageFaults,
        _ => Cause::Instructions,
    }
}

/// Keeps the heap of each solver that may allocate in its calls; `None` if neither does.
fn keep_heaps(state: &mut Pair) -> Option<Step> {
    let solvers = state.each_mut().map(|Variant { solver, .. }| {
        let allocates = match solver.table {
            Some(table) => table != TablePages::Reused,
            None => solver.external.is_some(),
        };
        (allocates && solver.heap == Heap::Returned).then(|| {
            factors::keep_heap(solver);
            solver.name.clone()
        })
    });
    let step = Step::automatic(Cause::PageFaults, "the heap kept between calls");
    solvers
        .iter()
        .any(Option::is_some)
        .then_some(Step { solvers, ..step })
}

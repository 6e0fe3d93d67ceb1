//! Lays out the steps of a contrast: those that the experiment names, and then an automatic one for
//! each cause that they leave.

use maxsq_record::{
    Cause, Contrast, Heap, Iterations, Pair, Part, RUST_BUILD, Side, Size, Solver, Step, TablePages,
};
use maxsq_solvers::registry;

use crate::variant::Variant;
use crate::{factors, part};

/// A matrix of this side fits a first-level cache, and a full table for it a second-level one.
const SHRUNK_SIDE: u64 = 150;
/// Calls in a loop give one ratio and no shares, so two rounds of the code placements are enough.
const LOOP_SEEDS: usize = 8;
/// glibc maps a large block at first, grows its heap for the second, and is steady from then on.
const LOOP_WARMUPS: u32 = 2;

/// What a contrast's part has where nothing else is said.
pub(crate) fn defaults() -> Part {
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

/// A variant that an experiment names as a step, in each build.
pub(crate) struct NamedStep {
    pub forms: Vec<Variant>,
    pub cause: Option<Cause>,
}

/// A part, and the solvers that it is to time.
pub(crate) struct Draft {
    pub part: Part,
    pub solvers: Vec<Variant>,
}

impl Draft {
    pub fn new(part: Part) -> Self {
        Self {
            part,
            solvers: Vec::new(),
        }
    }

    /// Adds those of `variants` that it lacks.
    pub fn include(&mut self, variants: impl IntoIterator<Item = Variant>) {
        for variant in variants {
            let name = &variant.solver.name;
            if self.solvers.iter().all(|known| known.solver.name != *name) {
                self.solvers.push(variant);
            }
        }
    }

    /// Adds both solvers of `pair`. A baseline is the reference, and one in Rust before any other,
    /// which keeps the part its twin where a compiler is missing.
    pub fn include_pair(&mut self, pair: &Pair<Variant>) {
        let baseline = &pair.baseline.solver;
        let mut solvers = self.solvers.iter().map(|variant| &variant.solver);
        let reference = solvers.find(|solver| solver.name == self.part.reference);
        let is_better = |old: &Solver| old.build != RUST_BUILD && baseline.build == RUST_BUILD;
        if reference.is_none_or(is_better) {
            self.part.reference.clone_from(&baseline.name);
        }
        self.include(pair.clone().into_array());
    }
}

/// The contrasts of one table, and the parts that measure them.
pub(crate) struct Chains {
    pub contrasts: Vec<Contrast>,
    pub main: Draft,
    /// The pair at a workload's smaller sizes, whose counts explain nothing of the largest.
    by_size: Draft,
    /// These three have no solvers unless a contrast takes the step to them.
    on_huge_pages: Draft,
    in_cache: Draft,
    in_loop: Draft,
    /// Whether the solvers are known to take no new memory, so that no step keeps their heap.
    pub skips_heap: bool,
}

impl Chains {
    /// `free_name` makes a name for a further part from a stem.
    pub fn new(mut part: Part, free_name: impl Fn(&str) -> String) -> Self {
        let stem = part.name.clone();
        let name = |suffix: &str| free_name(&format!("{stem}, {suffix}"));
        let by_size = split_off_smaller_sizes(&mut part, name("by size"));
        let on_huge_pages = with_huge_pages(&part, name("on huge pages"));
        let in_cache = shrunk(&part, by_size.sizes.first().copied(), name("in cache"));
        let in_loop = looped(&part, name("in a loop"));
        Self {
            contrasts: Vec::new(),
            main: Draft::new(part),
            by_size: Draft::new(by_size),
            on_huge_pages: Draft::new(on_huge_pages),
            in_cache: Draft::new(in_cache),
            in_loop: Draft::new(in_loop),
            skips_heap: false,
        }
    }

    /// A `control` takes no automatic steps.
    pub fn add(&mut self, pair: &Pair<Variant>, named: &[NamedStep], control: bool) {
        self.main.include_pair(pair);
        if !self.by_size.part.sizes.is_empty() {
            self.by_size.include_pair(pair);
        }
        let mut state = pair.clone();
        let mut steps = Vec::new();
        for step in named {
            steps.extend(take_step(step, &mut state));
            self.main.include(state.clone().into_array());
        }
        if !control {
            self.add_automatic(&mut steps, state);
        }
        let is_copy = pair.baseline.solver.name == pair.candidate.solver.name;
        let candidate = if is_copy {
            pair.candidate.twin()
        } else {
            pair.candidate.clone()
        };
        self.contrasts.push(Contrast {
            baseline: pair.baseline.solver.name.clone(),
            candidate: candidate.solver.name,
            part: self.main.part.name.clone(),
            input: self.main.part.patterns.first().cloned(),
            steps,
            control,
            known_share: None,
            in_loop: None,
        });
    }

    /// Also times the `pair` that was added last as a program's loop would call it, if either
    /// solver allocates.
    pub fn add_loop(&mut self, pair: &Pair<Variant>) {
        let mut looped = pair.clone();
        let mut step = Step::automatic(Cause::PageFaults, "calls in a loop");
        step.solvers = change_heaps(&mut looped, factors::leave_heap_to_allocator);
        let is_copy = pair.baseline.solver.name == pair.candidate.solver.name;
        if is_copy || self.skips_heap || step.solvers == Pair::default() {
            return;
        }
        step.part = Some(self.in_loop.part.name.clone());
        self.in_loop.include_pair(&looped);
        let contrast = self.contrasts.last_mut().expect("the pair was added");
        contrast.in_loop = Some(step);
    }

    fn add_automatic(&mut self, steps: &mut Vec<Step>, mut state: Pair<Variant>) {
        let named: Vec<Cause> = steps.iter().map(|step| step.cause).collect();
        if !named.contains(&Cause::PageFaults) && !self.skips_heap {
            steps.extend(keep_heaps(&mut state));
            self.main.include(state.clone().into_array());
        }

        let part = &mut self.main.part;
        let is_generated =
            !part.sizes.is_empty() && part.sizes.iter().all(|size| size.depth.is_none());
        if !is_generated {
            return;
        }
        let is_workload = part.has_workloads();
        let steady = steady_pattern(part);
        if !named.contains(&Cause::BranchMisses) && part.patterns[0] != steady {
            steps.push(Step::predictable_input(steady));
            if !part.patterns.iter().any(|name| name == steady) {
                part.patterns.push(steady.into());
            }
        }

        let is_large = |size: &Size| is_workload || size.cells() > 4 * SHRUNK_SIDE * SHRUNK_SIDE;
        if !named.contains(&Cause::CacheMisses) && part.sizes.iter().any(is_large) {
            // A smaller matrix would take TLB misses away too, so they go first. The memory of a
            // child process is out of reach.
            let has_child = Side::BOTH
                .iter()
                .any(|&side| state[side].solver.runs_in_child());
            if !named.contains(&Cause::TlbMisses) && !has_child {
                self.on_huge_pages.include_pair(&state);
                self.in_cache.part.huge_pages = true;
                steps.push(Step {
                    part: Some(self.on_huge_pages.part.name.clone()),
                    ..Step::automatic(Cause::TlbMisses, "huge pages")
                });
            }
            if !self.in_cache.part.sizes.is_empty() {
                let name = if is_workload {
                    "a smaller input"
                } else {
                    "a matrix that fits the cache"
                };
                self.in_cache.include_pair(&state);
                steps.push(Step {
                    part: Some(self.in_cache.part.name.clone()),
                    ..Step::automatic(Cause::CacheMisses, name)
                });
            }
        }
    }

    /// Leaves the predictable input to the solvers that each pair's steps have led to, and to the
    /// pair itself if it `keeps_pairs`.
    pub fn make_lean(&mut self, keeps_pairs: bool) {
        let mut needed = Vec::new();
        for contrast in &self.contrasts {
            let mut state = Pair {
                baseline: &contrast.baseline,
                candidate: &contrast.candidate,
            };
            if keeps_pairs {
                needed.extend(state.into_array());
            }
            for step in contrast
                .steps
                .iter()
                .take_while(|step| !step.changes_input())
            {
                state = Pair::from_fn(|side| step.solvers[side].as_ref().unwrap_or(state[side]));
            }
            needed.extend(state.into_array());
        }
        let part = &mut self.main.part;
        if part
            .patterns
            .first()
            .is_some_and(|first| first != steady_pattern(part))
        {
            let names = self.main.solvers.iter().map(|each| &each.solver.name);
            part.skips_predictable = names
                .filter(|name| !needed.contains(name))
                .cloned()
                .collect();
        }
    }

    /// The parts that have solvers.
    pub fn into_drafts(self) -> impl Iterator<Item = Draft> {
        let drafts = [
            self.main,
            self.by_size,
            self.on_huge_pages,
            self.in_cache,
            self.in_loop,
        ]
        .into_iter();
        drafts.filter(|draft| !draft.solvers.is_empty())
    }
}

/// The pattern of the steps that follow the one on branch misses. A workload has no other to offer.
fn steady_pattern(part: &Part) -> &'static str {
    if part.has_workloads() {
        Part::OWN_INPUT
    } else if part.patterns.iter().any(|name| name == Step::RUNS) {
        Step::RUNS
    } else {
        Step::PREDICTABLE
    }
}

/// Leaves a `part` of workloads its largest size, and gives a part with the others in rising order.
fn split_off_smaller_sizes(part: &mut Part, name: String) -> Part {
    let mut sizes = Vec::new();
    if part.has_workloads() {
        part.sizes.sort();
        sizes.extend(part.sizes.drain(..part.sizes.len() - 1));
    }
    Part {
        name,
        sizes,
        seeds: part.seeds.iter().take(LOOP_SEEDS).copied().collect(),
        warmups: part.warmups.max(1),
        lines: false,
        counts_cold: false,
        skips_middle_level: false,
        skips_peak_memory: true,
        ..part.clone()
    }
}

/// `part` with the solvers' memory on huge pages, which changes none of the counted events.
fn with_huge_pages(part: &Part, name: String) -> Part {
    Part {
        name,
        patterns: vec![steady_pattern(part).into()],
        files: Vec::new(),
        huge_pages: true,
        back_to_back: true,
        simulate_seconds: 0.0,
        model: false,
        lines: false,
        ..part.clone()
    }
}

/// `part` on one small matrix that stays in the cache. It is predictable, because a branch
/// predictor would learn a random one and so take a second cause away. Workloads get their
/// `smallest` size, and the predictor is made to forget.
fn shrunk(part: &Part, smallest: Option<Size>, name: String) -> Part {
    let size = if part.has_workloads() {
        smallest
    } else {
        Some(Size::flat(SHRUNK_SIDE, SHRUNK_SIDE))
    };
    Part {
        name,
        sizes: size.into_iter().collect(),
        patterns: vec![steady_pattern(part).into()],
        files: Vec::new(),
        iterations: Iterations::fixed(9),
        warmups: 2,
        repeat_matrix: part.repeat_matrix || !part.has_workloads(),
        counts_cold: false,
        skips_middle_level: true,
        back_to_back: true,
        lines: false,
        ..part.clone()
    }
}

/// `part` with each solver's calls in a row, on the input that the contrast starts from.
fn looped(part: &Part, name: String) -> Part {
    Part {
        name,
        patterns: part.patterns.iter().take(1).cloned().collect(),
        seeds: part.seeds.iter().take(LOOP_SEEDS).copied().collect(),
        warmups: LOOP_WARMUPS,
        back_to_back: true,
        simulate_seconds: 0.0,
        model: false,
        lines: false,
        huge_pages: false,
        skips_peak_memory: true,
        ..part.clone()
    }
}

/// Puts the step's variant in the place of the solver of its family, or else of the candidate.
/// `None` if it does not exist in that solver's build.
fn take_step(step: &NamedStep, state: &mut Pair<Variant>) -> Option<Step> {
    let family = &step.forms[0].solver.family;
    let is_kin = state.as_ref().map(|each| each.solver.family == *family);
    let side = if is_kin.baseline && !is_kin.candidate {
        Side::Baseline
    } else {
        Side::Candidate
    };
    let before = &state[side].solver;
    let is_external = |solver: &Solver| registry::find(&solver.base).is_none();
    let fits = |form: &&Variant| {
        form.solver.build == before.build || is_external(&form.solver) || is_external(before)
    };
    let after = step.forms.iter().find(fits)?;
    let cause = step.cause.unwrap_or(before.cause_removed_by(&after.solver));
    state[side] = after.clone();
    Some(Step::variant(cause, side, &after.solver.name))
}

/// Keeps the heap of each solver that may allocate in its calls; `None` if neither does.
fn keep_heaps(state: &mut Pair<Variant>) -> Option<Step> {
    let mut step = Step::automatic(Cause::PageFaults, "the heap kept between calls");
    step.solvers = change_heaps(state, factors::keep_heap);
    (step.solvers != Pair::default()).then_some(step)
}

/// Applies `change` to each solver that would get new pages in its calls, and gives their new names.
fn change_heaps(state: &mut Pair<Variant>, change: fn(&mut Solver)) -> Pair<Option<String>> {
    let mut changed = Pair::default();
    for side in Side::BOTH {
        let solver = &mut state[side].solver;
        if may_allocate(solver) && solver.heap == Heap::Returned {
            change(solver);
            changed[side] = Some(solver.name.clone());
        }
    }
    changed
}

fn may_allocate(solver: &Solver) -> bool {
    match solver.table {
        Some(table) => table != TablePages::Reused,
        None => solver.external.is_some() && !solver.runs_in_child(),
    }
}

//! The experiments behind `maxsq why`, which no file describes.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use maxsq_foreign::workload::SIGNATURES;
use maxsq_record::{Experiment, Iterations, Pair, Part, RUST_BUILD, Shape, Side, Size, Step};
use maxsq_solvers::registry;

use crate::chain::{self, Chains, Draft};
use crate::design::{Design, ORDER_SEED, TIMEOUT_SECONDS};
use crate::external::{ENDINGS, ExternalSolver, is_solver_file, takes_flags};
use crate::names::distinct_name;
use crate::variant::Variant;
use crate::{solvers, suggest, workloads};

/// What messages call the experiment.
const NAME: &str = "why";
const MOST_NAME_CHARS: usize = 100;

/// The other densities and the smaller size only check the answer, so they get few seeds.
const CHECK_SEEDS: u32 = 4;
const USUAL_DENSITY: f64 = 0.5;
const CHECK_DENSITIES: [f64; 3] = [0.1, 0.5, 0.9];
/// Below this side, the fixed costs of a call would hide any growth.
const SMALLEST_CHECK_SIDE: u64 = 30;
/// A trial call that takes longer has shown that its size is too large.
const TRIAL_TIMEOUT_SECONDS: f64 = 10.0;

/// Two solvers, and the input that they are to be compared on.
#[derive(Debug)]
pub struct Question {
    solvers: Pair<Variant>,
    density: f64,
}

/// How solvers from files are built and run.
#[derive(Debug, Clone)]
pub struct FileOptions {
    /// For their compilers, in place of the usual flags.
    pub flags: Option<Vec<String>>,
    /// The CPUs that each may use.
    pub threads: u32,
}

/// How much is measured.
#[derive(Debug, Clone, Copy)]
pub struct Extent {
    pub side: u64,
    pub seeds: u32,
}

/// How much of two workloads is measured.
#[derive(Debug, Clone)]
pub struct Effort {
    /// The largest is the one to explain, and the smallest fits the cache.
    pub sizes: Vec<Size>,
    pub seeds: u32,
    /// Whether calls are so long that each seed gets one, and Valgrind follows no warm-up.
    pub has_long_calls: bool,
    /// Whether they are even too long for Valgrind to follow twice.
    pub skips_middle_level: bool,
    /// Whether a call takes new memory.
    pub has_faults: bool,
}

impl Question {
    /// Each solver is a built-in name, with a build after `@` if it is to be in C++, or a file.
    pub fn new(written: Pair<&str>, density: Option<f64>, options: &FileOptions) -> Result<Self> {
        let mut names = Pair::from_fn(|side| name_of_file(written[side], written[side.other()]));
        if names.baseline.eq_ignore_ascii_case(&names.candidate) {
            names.candidate += " (2)";
        }
        let read = |side: Side| solver(written[side], &names[side], options);
        let solvers = Pair {
            baseline: read(Side::Baseline)?,
            candidate: read(Side::Candidate)?,
        };
        let is_for_cubes = solvers
            .as_ref()
            .map(|each| each.solver.shape == Shape::Cube);
        ensure!(
            is_for_cubes.baseline == is_for_cubes.candidate,
            "a solver of cubes takes a volume and the other a matrix; compare it with another \
             solver of cubes"
        );
        let has_file = written
            .into_array()
            .iter()
            .any(|each| built_in(each).is_none());
        ensure!(
            has_file || (options.flags.is_none() && options.threads == 1),
            "--flags and --threads are for solvers in files; a built-in one takes its flags after \
             `@`, as in \"dp-full@g++ -O3\""
        );
        let is_compiled = |each: &str| built_in(each).is_none() && takes_flags(Path::new(each));
        ensure!(
            options.flags.is_none() || written.into_array().into_iter().any(is_compiled),
            "--flags is for sources in C, C++ or Rust, and neither solver is one; leave it out. \
             Python and Java take `flags` in an experiment"
        );
        let [baseline, candidate] = solvers.as_ref().map(|each| &each.solver).into_array();
        if baseline.is_workload() != candidate.is_workload() {
            let other = if baseline.is_workload() {
                candidate
            } else {
                baseline
            };
            bail!(
                "only one of the two is a workload; {} must also be {SIGNATURES}",
                other.name
            );
        }
        ensure!(
            density.is_none() || !baseline.is_workload(),
            "--density is for solvers of matrices; workloads make their own input, so leave it out"
        );
        let density = density.unwrap_or(USUAL_DENSITY);
        Ok(Self { solvers, density })
    }

    pub fn has_workloads(&self) -> bool {
        self.solvers.baseline.solver.is_workload()
    }

    /// What stays the same while its user edits the two solvers.
    pub fn identity(&self) -> String {
        let place = |variant: &Variant| {
            let file = variant
                .recipe
                .as_ref()
                .and_then(|recipe| recipe.user_file());
            let real = file.and_then(|file| file.canonicalize().ok());
            real.map_or(variant.solver.name.clone(), |path| {
                path.display().to_string()
            })
        };
        let mut places = self.solvers.as_ref().map(place).into_array();
        places.sort();
        format!("{places:?} {} {}", self.density, self.has_workloads())
    }

    /// The whole experiment for two workloads.
    pub fn of_workloads(&self, effort: &Effort) -> Result<Design> {
        ensure!(
            effort
                .sizes
                .iter()
                .all(|size| size.cols <= workloads::MAX_SIZE),
            "--size is past the limit of {}",
            workloads::MAX_SIZE
        );
        let mut part = workloads::part(main_part(effort.seeds), effort.sizes.clone());
        part.skips_middle_level = effort.skips_middle_level;
        if effort.has_long_calls {
            // Checking the answer is a warm-up already.
            part.warmups = 0;
            part.iterations = Iterations::fixed(1);
            part.counts_cold = true;
        }
        let mut chains = Chains::new(part, str::to_owned);
        chains.skips_heap = !effort.has_faults;
        let mut design = self.contrast(chains)?;
        design.has_counted_items = true;
        design.experiment.fill_implied(&design.solvers);
        Ok(design)
    }

    /// Whether the solver of this name runs in a child process.
    pub fn is_child(&self, name: &str) -> bool {
        let solvers = self.solvers.as_ref().into_array();
        let mut named = solvers.iter().filter(|each| each.solver.name == name);
        named.any(|each| each.solver.runs_in_child())
    }

    /// The whole experiment: the contrast, and checks at other densities and a smaller size.
    pub fn design(&self, extent: Extent) -> Result<Design> {
        let main = self.part(extent);
        check_fits(main.sizes[0])?;
        let with_runs = Part {
            patterns: vec![Part::RANDOM.into(), Step::RUNS.into()],
            ..main.clone()
        };
        let mut design = self.contrast(Chains::new(with_runs, str::to_owned))?;
        let check = Part {
            seeds: (1..=CHECK_SEEDS.min(extent.seeds)).collect(),
            simulate_seconds: 0.0,
            lines: false,
            skips_peak_memory: true,
            ..main
        };
        let densities = CHECK_DENSITIES.into_iter();
        let other_densities = Part {
            name: "other densities".into(),
            densities: densities.filter(|&other| other != self.density).collect(),
            ..check.clone()
        };
        self.add_timed(&mut design, other_densities)?;
        // A larger size could be past what a solver is written for.
        if extent.side / 3 >= SMALLEST_CHECK_SIDE {
            let smaller = Part {
                name: "a smaller size".into(),
                sizes: vec![self.size(extent.side / 3)],
                ..check
            };
            self.add_timed(&mut design, smaller)?;
        }
        design.experiment.fill_implied(&design.solvers);
        Ok(design)
    }

    /// One measured call of each solver.
    pub fn trial(&self, side: u64) -> Result<Design> {
        let extent = Extent { side, seeds: 1 };
        let part = Part {
            iterations: Iterations::fixed(1),
            repeat_matrix: true,
            lines: false,
            skips_peak_memory: true,
            ..self.part(extent)
        };
        let mut design = empty_design();
        design.is_trial = true;
        design.experiment.timeout_seconds = TRIAL_TIMEOUT_SECONDS;
        self.add_timed(&mut design, part)?;
        Ok(design)
    }

    fn part(&self, extent: Extent) -> Part {
        Part {
            sizes: vec![self.size(extent.side)],
            densities: vec![self.density],
            ..main_part(extent.seeds)
        }
    }

    /// A volume has as many cells as the matrix of this side.
    fn size(&self, side: u64) -> Size {
        if self.solvers.baseline.solver.shape != Shape::Cube {
            return Size::flat(side, side);
        }
        let edge = (side as f64).powf(2.0 / 3.0).round() as u64;
        Size::volume(edge, edge, edge)
    }

    fn contrast(&self, mut chains: Chains) -> Result<Design> {
        chains.add(&self.solvers, &[], false);
        chains.add_loop(&self.solvers);
        chains.make_lean(false);
        let mut design = empty_design();
        design.add_chains(chains, NAME)?;
        Ok(design)
    }

    fn add_timed(&self, design: &mut Design, part: Part) -> Result<()> {
        let mut draft = Draft::new(part);
        draft.include_pair(&self.solvers);
        design.add_part(draft.part, draft.solvers, NAME)
    }
}

/// The part of the contrast, without its input.
fn main_part(seeds: u32) -> Part {
    Part {
        name: "main".into(),
        seeds: (1..=seeds).collect(),
        simulate_seconds: f64::from(u16::MAX),
        ..chain::defaults()
    }
}

fn check_fits(size: Size) -> Result<()> {
    let sides = size.depth.into_iter().chain([size.rows, size.cols]);
    let sides: Vec<usize> = sides
        .map(|side| side.try_into().unwrap_or(usize::MAX))
        .collect();
    if let Err(error) = maxsq_grid::checked_cells(&sides) {
        bail!("--size is too large: {error}");
    }
    Ok(())
}

fn empty_design() -> Design {
    Design {
        experiment: Experiment {
            name: NAME.into(),
            order_seed: ORDER_SEED,
            timeout_seconds: TIMEOUT_SECONDS,
            ..Experiment::default()
        },
        // Without either solver there is no answer.
        stops_at_failure: true,
        is_brief: true,
        ..Design::default()
    }
}

/// The entry that `written` names, and its build.
fn built_in(written: &str) -> Option<(&'static registry::Entry, &str)> {
    let (name, build) = written.split_once('@').unwrap_or((written, RUST_BUILD));
    Some((registry::find(name)?, build))
}

/// A file goes by `name`.
fn solver(written: &str, name: &str, options: &FileOptions) -> Result<Variant> {
    if let Some((entry, build)) = built_in(written) {
        return solvers::in_build(entry.solver(), build);
    }
    let path = Path::new(written);
    if !is_solver_file(path) {
        ensure!(
            !path.exists(),
            "{written} is no {ENDINGS} file; name one of those, or a solver from `maxsq list`"
        );
        bail!(
            "`{written}` is neither a built-in solver nor a {ENDINGS} file; {}",
            suggest::nearest(written, solvers::known_names(&[]))
        );
    }
    ensure!(path.is_file(), "there is no file {written}; check its path");
    let mut variant = ExternalSolver::from_file(name, path, options.flags.as_deref())?.variant();
    variant.solver.threads = options.threads;
    Ok(variant)
}

/// As much of the path `written` as tells it from `other`, without what marks a factor or a build.
fn name_of_file(written: &str, other: &str) -> String {
    let name = distinct_name(Path::new(written), &[PathBuf::from(other)]);
    let is_plain = |letter: char| !"[@".contains(letter) && !letter.is_control();
    let name = name.to_string_lossy();
    let letters = name.trim().chars().take(MOST_NAME_CHARS);
    letters
        .map(|letter| if is_plain(letter) { letter } else { '_' })
        .collect()
}

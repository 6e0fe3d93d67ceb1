//! Made-up records, for tests of rules and reports.
#![doc(hidden)]

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use itertools::iproduct;
use maxsq_analysis::{Dataset, Evidence};
use maxsq_record::{
    Cache, Claims, Event, EventStatus, FORMAT, Iterations, Layout, Part, RUST_BUILD, Role, Run,
    Sample, Shape, Size, Solver, Source, TablePages, Writer, metric,
};

/// A Rust solver with the fields that its registry name implies.
pub fn solver(base: &str) -> Solver {
    let families = [
        "dp-full",
        "dp-rolling",
        "frequency",
        "bitscan",
        "rectangle",
        "cube",
    ];
    let family = families
        .into_iter()
        .find(|family| base.starts_with(family))
        .unwrap_or(base);
    let variant = &base[family.len()..];
    Solver {
        name: base.into(),
        base: base.into(),
        family: family.into(),
        build: RUST_BUILD.into(),
        role: match base {
            "read-pass" => Role::Floor,
            "dp-full-no-min" => Role::Probe,
            _ => Role::Solver,
        },
        shape: match family {
            "rectangle" => Shape::Rectangle,
            "cube" => Shape::Cube,
            _ => Shape::Square,
        },
        layout: match variant {
            "-colmajor" => Layout::ColMajor,
            "-strided" => Layout::Strided,
            "-packed" => Layout::Packed,
            _ => Layout::RowMajor,
        },
        table: (family == "dp-full").then_some(match variant {
            "-reused" | "-branchless" | "-no-min" => TablePages::Reused,
            "-huge" => TablePages::Huge,
            _ => TablePages::New,
        }),
        cell_bits: ["dp-full", "dp-rolling", "frequency"]
            .contains(&family)
            .then_some(32),
        branchless: variant == "-branchless",
        threads: 1,
        ..Solver::default()
    }
}

/// [`solver`] in a build such as `g++ -O0`.
pub fn built(base: &str, build: &str) -> Solver {
    let name = if build == RUST_BUILD {
        base.into()
    } else {
        format!("{base}@{build}")
    };
    Solver {
        name,
        build: build.into(),
        ..solver(base)
    }
}

/// A design on random square matrices, with seeds 1 to `seeds` and three calls each.
pub fn design(name: &str, sides: &[u64], densities: &[f64], seeds: u32) -> Part {
    Part {
        name: name.into(),
        sizes: sides.iter().map(|&side| Size::flat(side, side)).collect(),
        densities: densities.into(),
        patterns: vec!["random".into()],
        seeds: (1..=seeds).collect(),
        iterations: Iterations::fixed(3),
        warmups: 1,
        ..Part::default()
    }
}

/// The call that a test gives values for.
#[derive(Debug, Clone, Copy)]
pub struct Call<'a> {
    pub part: &'a str,
    /// For an A/A twin, the solver that it duplicates.
    pub solver: &'a Solver,
    pub input: &'a str,
    pub size: Size,
    pub density: f64,
    pub seed: u32,
    pub iteration: u32,
    name: &'a str,
}

impl Call<'_> {
    pub fn cells(&self) -> f64 {
        self.size.cells() as f64
    }

    /// A factor within 1 ± `spread`, fixed for a solver, input and seed.
    pub fn noise(&self, spread: f64) -> f64 {
        let mut hasher = DefaultHasher::new();
        (
            self.part,
            self.name,
            self.input,
            self.size,
            self.density.to_bits(),
            self.seed,
        )
            .hash(&mut hasher);
        1.0 + spread * (2.0 * (hasher.finish() as f64 / u64::MAX as f64) - 1.0)
    }
}

/// A record under construction. Change `run` and `samples` freely.
#[derive(Debug, Clone)]
pub struct MadeUp {
    pub run: Run,
    pub samples: Vec<Sample>,
}

impl MadeUp {
    pub fn new(claims: &[Claims]) -> Self {
        let mut run = Run {
            format: FORMAT,
            complete: true,
            ..Run::default()
        };
        run.experiment.name = "made-up".into();
        run.experiment.claims = claims.into();
        run.machine.cpu = "Made-up CPU".into();
        let cache = |level, kib: u64| Cache {
            level,
            bytes: kib << 10,
            ways: 8,
            line_bytes: 64,
        };
        run.machine.caches = vec![cache(1, 32), cache(2, 512), cache(3, 8192)];
        run.machine.page_bytes = Some(4096);
        run.counters.geometry = run.machine.caches.clone();
        Self {
            run,
            samples: Vec::new(),
        }
    }

    /// Adds `part` with `solvers` and an A/A twin. Unless it is set, the reference is `frequency`
    /// or else the first solver.
    pub fn part(mut self, mut part: Part, solvers: impl IntoIterator<Item = Solver>) -> Self {
        let mut solvers: Vec<Solver> = solvers.into_iter().collect();
        let wanted = if part.reference.is_empty() {
            "frequency"
        } else {
            &part.reference
        };
        let named = solvers.iter().find(|solver| solver.name == wanted);
        let reference = named.unwrap_or(&solvers[0]).clone();
        part.reference = reference.name.clone();
        solvers.push(Solver {
            name: format!("{} (A/A)", reference.name),
            twin_of: Some(reference.name.clone()),
            role: Role::Control,
            ..reference
        });
        for solver in solvers {
            part.solvers.push(solver.name.clone());
            if self.run.solver(&solver.name).is_none() {
                self.run.solvers.push(solver);
            }
        }
        self.run.experiment.parts.push(part);
        self
    }

    /// Adds wall times of `per_cell` nanoseconds a cell to every part.
    pub fn timed(self, per_cell: impl Fn(&Call) -> f64) -> Self {
        self.measured(Source::Native, |call| {
            vec![(metric::WALL_NS, per_cell(call) * call.cells())]
        })
    }

    /// Adds samples from `source` to every part, and trusted events for their metrics. A call with
    /// no values has no sample, and a simulated source has one call a seed.
    pub fn measured<M: AsRef<str>>(
        mut self,
        source: Source,
        values: impl Fn(&Call) -> Vec<(M, f64)>,
    ) -> Self {
        let run = self.run.clone();
        for call in run
            .experiment
            .parts
            .iter()
            .flat_map(|part| calls(&run, part, source))
        {
            self.add(&call, source, &values(&call));
        }
        self
    }

    /// Gives every timed sample a trusted hardware count of `per_cell` events a cell.
    pub fn counted(self, metric: &str, per_cell: impl Fn(&Call) -> f64) -> Self {
        self.simulated(Source::Native, metric, per_cell)
    }

    /// The same for the samples of any source.
    pub fn simulated(
        mut self,
        source: Source,
        metric: &str,
        per_cell: impl Fn(&Call) -> f64,
    ) -> Self {
        self.trust(metric, source);
        for sample in self
            .samples
            .iter_mut()
            .filter(|sample| sample.source == source)
        {
            let call = Call {
                part: &sample.part,
                solver: original(&self.run, &sample.solver),
                input: &sample.input,
                size: sample.size,
                density: sample.density,
                seed: sample.seed,
                iteration: sample.iteration,
                name: &sample.solver,
            };
            let count = (per_cell(&call) * call.cells()).round();
            sample.metrics.push((metric.into(), count));
        }
        self
    }

    fn add<M: AsRef<str>>(&mut self, call: &Call, source: Source, values: &[(M, f64)]) {
        if values.is_empty() {
            return;
        }
        let mut sample = Sample {
            part: call.part.into(),
            solver: call.name.into(),
            input: call.input.into(),
            size: call.size,
            density: call.density,
            seed: call.seed,
            iteration: call.iteration,
            repeat: 1,
            source,
            batch: 1,
            ..Sample::default()
        };
        for (name, value) in values {
            self.trust(name.as_ref(), source);
            sample.metrics.push((name.as_ref().into(), value.round()));
        }
        self.samples.push(sample);
    }

    /// Lists `name` as an event that passed its check, if it is the kind of metric that has one.
    fn trust(&mut self, name: &str, source: Source) {
        let needs_no_check = metric::CONDITIONS.contains(&name)
            || matches!(
                Evidence::of(name, source),
                Evidence::Timing | Evidence::OperatingSystem
            );
        if needs_no_check || self.run.event(name, source).is_some() {
            return;
        }
        self.run.counters.events.push(Event {
            name: name.into(),
            source,
            meaning: name.trim_end_matches("_user").replace('_', " "),
            encoding: "made up".into(),
            status: EventStatus::Ok,
            detail: String::new(),
        });
    }

    /// Makes its timed samples `repeats` times, each time `slowness(repeat, solver)` times as slow.
    pub fn repeated(mut self, repeats: u32, slowness: impl Fn(u32, &str) -> f64) -> Self {
        let (timed, simulated): (Vec<_>, _) = self
            .samples
            .into_iter()
            .partition(|sample| sample.source == Source::Native);
        self.samples = simulated;
        for repeat in 1..=repeats {
            for mut sample in timed.iter().cloned() {
                sample.repeat = repeat;
                for (name, value) in &mut sample.metrics {
                    if &**name == metric::WALL_NS {
                        *value = (*value * slowness(repeat, &sample.solver)).round();
                    }
                }
                self.samples.push(sample);
            }
        }
        self.run.repeats = Some(repeats);
        self
    }

    fn planned_run(&self) -> Run {
        let planned_samples = self.run.planned_samples.max(self.samples.len() as u64);
        let mut run = Run {
            planned_samples,
            ..self.run.clone()
        };
        run.experiment.fill_implied(&run.solvers);
        run
    }

    pub fn dataset(&self) -> Dataset {
        Dataset::fold(
            self.planned_run(),
            &mut self.samples.iter().cloned().map(Ok),
        )
        .expect("a valid record")
    }

    /// Writes run.json and samples.csv into `dir`, which must be new or empty.
    pub fn write(&self, dir: &Path) {
        let written = Writer::create(dir, &self.planned_run())
            .and_then(|mut writer| writer.append(&self.samples));
        written.expect("a writable folder");
    }
}

/// A record of the paper's contrast, in which frequency takes 2 ns a cell. For 1000 columns, a new
/// table costs `faults` a cell more and a whole one `misses`; both grow with the width.
pub fn faults_and_misses(part: Part, faults: f64, misses: f64) -> MadeUp {
    let part = Part {
        patterns: vec!["random".into(), "periodic".into()],
        ..part
    };
    let ring = Solver {
        name: "ring".into(),
        ring: Some(2),
        ..solver("dp-full-reused")
    };
    let others = [
        "dp-full",
        "dp-full-reused",
        "frequency",
        "frequency-strided",
    ]
    .map(solver);
    MadeUp::new(&[Claims::Explanation])
        .part(part, others.into_iter().chain([ring]))
        .timed(|call| {
            let width = call.size.cols as f64 / 1000.0;
            match (call.solver.layout, call.solver.table, call.solver.ring) {
                (Layout::Strided, ..) => 9.0,
                (_, Some(TablePages::New), _) => 2.0 + (faults + misses) * width,
                (_, Some(_), None) => 2.0 + misses * width,
                _ => 2.0,
            }
        })
}

/// The solver of that name, or the one that it is the twin of.
fn original<'a>(run: &'a Run, name: &str) -> &'a Solver {
    let named = run.solver(name).expect("added with its part");
    run.solver(named.original()).unwrap_or(named)
}

fn calls<'a>(run: &'a Run, part: &'a Part, source: Source) -> Vec<Call<'a>> {
    let mut calls = Vec::new();
    for (input, size, density) in inputs(run, part) {
        let iterations = match source {
            Source::Native => part.iterations.at(size),
            _ => 1,
        };
        for (name, &seed, iteration) in iproduct!(&part.solvers, &part.seeds, 1..=iterations) {
            calls.push(Call {
                part: &part.name,
                solver: original(run, name),
                input,
                size,
                density,
                seed,
                iteration,
                name,
            });
        }
    }
    calls
}

/// The name, size and density of each input of `part`.
fn inputs<'a>(run: &'a Run, part: &'a Part) -> Vec<(&'a str, Size, f64)> {
    let mut inputs = Vec::new();
    for file in run
        .files
        .iter()
        .filter(|file| part.files.contains(&file.name))
    {
        inputs.push((file.name.as_str(), file.size, file.density));
    }
    for (pattern, &size, &density) in iproduct!(&part.patterns, &part.sizes, &part.densities) {
        inputs.push((pattern.as_str(), size, density));
    }
    inputs
}

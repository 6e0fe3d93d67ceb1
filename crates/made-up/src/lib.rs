//! Made-up records, for tests of rules and reports.
#![doc(hidden)]

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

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
        let reference = solvers
            .iter()
            .find(|solver| solver.name == wanted)
            .unwrap_or(&solvers[0])
            .clone();
        part.reference = reference.name.clone();
        let (name, twin_of) = (
            format!("{} (A/A)", reference.name),
            Some(reference.name.clone()),
        );
        solvers.push(Solver {
            name,
            twin_of,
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
        for part in &run.experiment.parts {
            for (input, size, density) in inputs(&run, part) {
                let iterations = if source == Source::Native {
                    part.iterations.at(size)
                } else {
                    1
                };
                for name in &part.solvers {
                    let named = run.solver(name).expect("added with its part");
                    let solver = named
                        .twin_of
                        .as_ref()
                        .and_then(|name| run.solver(name))
                        .unwrap_or(named);
                    for (&seed, iteration) in part
                        .seeds
                        .iter()
                        .flat_map(|seed| (1..=iterations).map(move |n| (seed, n)))
                    {
                        let call = Call {
                            part: &part.name,
                            solver,
                            input,
                            size,
                            density,
                            seed,
                            iteration,
                            name,
                        };
                        self.add(&call, source, &values(&call));
                    }
                }
            }
        }
        self
    }

    fn add<M: AsRef<str>>(&mut self, call: &Call, source: Source, values: &[(M, f64)]) {
        for name in values.iter().map(|(name, _)| name.as_ref()) {
            let is_event = !metric::CONDITIONS.contains(&name)
                && !matches!(
                    Evidence::of(name, source),
                    Evidence::Timing | Evidence::OperatingSystem
                );
            if is_event && self.run.event(name, source).is_none() {
                self.run.counters.events.push(Event {
                    name: name.into(),
                    source,
                    meaning: name.replace('_', " "),
                    encoding: "made up".into(),
                    status: EventStatus::Ok,
                    detail: String::new(),
                });
            }
        }
        if !values.is_empty() {
            self.samples.push(Sample {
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
                metrics: values
                    .iter()
                    .map(|(name, value)| (name.as_ref().into(), value.round()))
                    .collect(),
                ..Sample::default()
            });
        }
    }

    /// Makes its timed samples `repeats` times, each time `slowness(repeat, solver)` times as slow.
    pub fn repeated(mut self, repeats: u32, slowness: impl Fn(u32, &str) -> f64) -> Self {
        let (timed, simulated): (Vec<_>, _) = self
            .samples
            .into_iter()
            .partition(|sample| sample.source == Source::Native);
        self.samples = simulated;
        for repeat in 1..=repeats {
            self.samples.extend(timed.iter().cloned().map(|mut sample| {
                sample.repeat = repeat;
                for (_, time) in sample
                    .metrics
                    .iter_mut()
                    .filter(|(name, _)| &**name == metric::WALL_NS)
                {
                    *time = (*time * slowness(repeat, &sample.solver)).round();
                }
                sample
            }));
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

fn inputs<'a>(run: &'a Run, part: &'a Part) -> Vec<(&'a str, Size, f64)> {
    let files = run
        .files
        .iter()
        .filter(|file| part.files.contains(&file.name));
    let mut inputs: Vec<_> = files
        .map(|file| (&*file.name, file.size, file.density))
        .collect();
    for pattern in &part.patterns {
        for &size in &part.sizes {
            inputs.extend(
                part.densities
                    .iter()
                    .map(|&density| (&**pattern, size, density)),
            );
        }
    }
    inputs
}

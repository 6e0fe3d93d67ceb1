//! A made-up machine on which the cause is known.

use maxsq_record::metric::*;
use maxsq_record::{Cause, Claims, Contrast, Layout, Part, Role, Solver, Source, Step, TablePages};

use maxsq_made_up::{Call, MadeUp, built, design, solver};

const BUILDS: [&str; 3] = ["rust", "c++ -O2", "c++ -O0"];

/// What things cost, in nanoseconds, and what misses.
#[derive(Clone, Copy)]
pub struct World {
    pub miss: f64,
    pub fault: f64,
    pub branch_miss: f64,
    pub minimum: f64,
    /// What full DP takes more for a cell at -O0.
    pub unoptimised: f64,
    /// Whether full DP's reads miss in either layout.
    pub hostile: bool,
    /// Whether the strided walk shows.
    pub control: bool,
    /// What the cache-bound control takes more for a cell than its ring.
    pub bound: f64,
    pub noise: f64,
}

/// L1 misses per cell.
pub struct Misses {
    of_top_reads: f64,
    pub in_all: f64,
}

pub const FREE: World = World {
    miss: 0.0,
    fault: 0.0,
    branch_miss: 0.0,
    minimum: 0.0,
    unoptimised: 0.0,
    hostile: false,
    control: true,
    bound: 40.0,
    noise: 0.005,
};
pub const CACHE_BOUND: World = World {
    miss: 8.0,
    hostile: true,
    ..FREE
};
pub const FAULT_BOUND: World = World {
    fault: 3000.0,
    ..FREE
};

impl World {
    fn is_strided(self, call: &Call) -> bool {
        self.control && call.solver.layout == Layout::Strided
    }

    pub fn misses(self, call: &Call) -> Misses {
        let has_table = call.solver.table.is_some()
            && call.solver.spacing.is_none()
            && call.solver.ring.is_none();
        let top = if has_table && self.hostile { 0.5 } else { 0.0 };
        let rest = if has_table { 5.0 / 64.0 } else { 1.0 / 64.0 };
        Misses {
            of_top_reads: top,
            in_all: top + if self.is_strided(call) { 2.0 } else { rest },
        }
    }

    fn faults(call: &Call) -> f64 {
        if call.solver.table == Some(TablePages::New) {
            1.0 / 1024.0
        } else {
            0.0
        }
    }

    fn branch_misses(call: &Call) -> f64 {
        if call.input == "random" {
            call.density.min(1.0 - call.density)
        } else {
            0.0
        }
    }

    fn time(self, call: &Call) -> f64 {
        let only_if = |condition: bool, time: f64| if condition { time } else { 0.0 };
        let is_dp = call.solver.family == "dp-full";
        let time = 2.0
            + self.miss * self.misses(call).in_all
            + self.fault * Self::faults(call)
            + self.branch_miss * Self::branch_misses(call)
            + only_if(self.is_strided(call), 10.0)
            + only_if(
                call.solver.spacing.is_some() && call.solver.ring.is_none(),
                self.bound,
            )
            + only_if(
                is_dp && call.solver.role != Role::Probe,
                self.minimum * call.density,
            )
            + only_if(
                is_dp && call.solver.build.ends_with("-O0"),
                self.unoptimised,
            );
        time * call.noise(self.noise)
    }

    pub fn record_of(self, causes: Part) -> MadeUp {
        let causes = Part {
            patterns: vec!["random".into(), "periodic".into()],
            ..causes
        };
        let in_build = |build| {
            // Names carry no meaning.
            let ring = Solver {
                name: format!("two rows in {build}"),
                ring: Some(2),
                ..built("dp-full-reused", build)
            };
            let plain = ["dp-full", "dp-full-reused", "dp-full-no-min", "frequency"];
            plain
                .map(|base| built(base, build))
                .into_iter()
                .chain([ring])
        };
        let layouts = ["dp-full", "dp-full-colmajor", "dp-full-strided"].map(solver);
        let bound = |build| {
            let spaced = |name: &str, ring| Solver {
                name: format!("{name} in {build}"),
                spacing: Some(16),
                ring,
                ..built("dp-full-reused", build)
            };
            [
                built("frequency", build),
                spaced("spaced", None),
                spaced("spaced ring", Some(2)),
            ]
        };
        let mut record = MadeUp::new(&[Claims::Explanation])
            .part(causes, BUILDS.into_iter().flat_map(in_build))
            .part(design("b", &[4096], &[0.5], 6), layouts)
            .part(
                design("c", &[300], &[0.5], 6),
                BUILDS.into_iter().flat_map(bound),
            )
            .measured(Source::Native, |call| {
                vec![
                    (WALL_NS, self.time(call) * call.cells()),
                    (PAGE_FAULTS, Self::faults(call) * call.cells()),
                ]
            })
            .measured(Source::Model, |call| {
                let Misses {
                    of_top_reads,
                    in_all,
                } = self.misses(call);
                let per_cell = [
                    (ACCESSES.into(), 3.0),
                    (BRANCH_MISSES.into(), Self::branch_misses(call)),
                    (L1D_MISSES.into(), in_all),
                    (closed_form(L1D_MISSES), in_all * 0.96),
                    (by_operand(L1D_MISSES, "top"), of_top_reads),
                    (by_operand(L1D_MISSES, "diagonal"), 0.0),
                ];
                let is_traced = call.seed == 1 && call.solver.build == "rust" && call.part != "c";
                per_cell
                    .into_iter()
                    .filter(|_| is_traced)
                    .map(|(name, count): (String, f64)| (name, count * call.cells()))
                    .collect()
            });
        record.run.experiment.fill_implied(&record.run.solvers);
        for build in BUILDS {
            record.run.experiment.contrasts.push(Contrast {
                in_loop: None,
                baseline: built("frequency", build).name,
                candidate: format!("spaced in {build}"),
                part: "c".into(),
                input: Some("random".into()),
                steps: vec![Step::variant(
                    Cause::CacheMisses,
                    maxsq_record::Side::Candidate,
                    &format!("spaced ring in {build}"),
                )],
                control: true,
                known_share: None,
            });
        }
        record
    }

    pub fn record(self) -> MadeUp {
        self.record_of(design("a", &[500, 1000, 2000], &[0.1, 0.3, 0.8], 6))
    }
}

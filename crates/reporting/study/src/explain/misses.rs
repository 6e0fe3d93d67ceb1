//! H2 and H3: how often the solvers miss the caches, from counts in user mode.

use maxsq_analysis::misses::{Level, MissCount};
use maxsq_analysis::text::{capitalised, list, number};
use maxsq_analysis::{Case, Estimate, Group, PerSeed};
use maxsq_record::{Factor, Layout, Solver, Source};

use super::control::doubt_of_count;
use super::{Claim, PairInBuild, richest};
use crate::verdict::{Finding, Trial, Tried, settled};

/// A walk is hostile to the cache from this percentage of misses beyond the compulsory ones.
const HOSTILE: f64 = 25.0;
/// The share of full DP's misses below which frequency has fewer.
const FEWER: f64 = 0.8;
/// Misses per cell that are too few to compare.
const NEGLIGIBLE: f64 = 0.001;

/// The cases on which one instrument counted the misses of one level.
struct Counted<'a> {
    group: Group<'a>,
    count: MissCount,
    /// Why the instrument may not be trusted.
    doubt: Option<String>,
}

impl<'a> Counted<'a> {
    /// Every count of `level` that all of `solvers` have. Those that saw the positive control come
    /// first, and among them the most direct.
    fn all(build: &PairInBuild<'a>, solvers: &[&Solver], level: Level) -> Vec<Self> {
        let mut found = Vec::new();
        for count in level.counts(build.data) {
            if let Some(group) = richest(build.data, solvers, count.source, &count.column) {
                let doubt = doubt_of_count(build.controls, &count);
                found.push(Self {
                    group,
                    count,
                    doubt,
                });
            }
        }
        found.sort_by_key(|counted| counted.doubt.is_some());
        found
    }

    fn per_cell(&self, solver: &Solver) -> PerSeed {
        self.group
            .count(solver, self.count.source, &self.count.column)
    }

    fn is_sound_demand(&self) -> bool {
        self.count.is_demand && self.doubt.is_none()
    }

    /// Adds the misses per cell of `solver` to the figures of `trial`, under `label`.
    fn show(&self, trial: Trial, solver: &Solver, label: &str) -> Trial {
        let name = format!("{} per cell, {label}", self.count.name());
        trial.showing_count(
            &name,
            self.per_cell(solver).level(),
            "",
            self.count.evidence(),
        )
    }
}

pub(super) fn h2() -> Claim {
    Claim {
        id: "H2",
        text: "DP is cache-hostile in both layouts".into(),
        rule: format!(
            "It holds if full DP, walking with the storage order, has over {HOSTILE}% more L1 \
             misses than the compulsory ones in both layouts. The compulsory ones bring each line \
             of the input and the table in once."
        ),
        judge: is_hostile_in_both_layouts,
    }
}

fn is_hostile_in_both_layouts(build: &PairInBuild) -> Tried {
    let by_columns = build
        .data
        .variants(build.full, &[Factor::Layout])
        .find(|solver| solver.layout == Layout::ColMajor)
        .ok_or("this build has no column-major form")?;
    let counts = Counted::all(build, &[build.full, by_columns], Level::L1);
    if counts.is_empty() {
        return Err("it takes miss counts for both layouts in one part".into());
    }
    for counted in &counts {
        let mut trial = hostility(build, by_columns, counted)?;
        // Demand misses are a part of all misses, so they can show that there are many, and never
        // that there are few.
        if counted.count.is_demand && trial.finding() != Finding::Holds {
            continue;
        }
        if let Some(demand) = counts.iter().find(|each| each.is_sound_demand()) {
            trial = demand.show(trial, build.full, "row-major");
            trial = demand.show(trial, by_columns, "column-major");
        }
        return Ok(trial);
    }
    Err("only demand misses were counted, and they leave out the lines that were prefetched".into())
}

/// H2 by one count.
fn hostility(build: &PairInBuild, by_columns: &Solver, counted: &Counted) -> Tried {
    let bytes_per_cell = 1 + build.full.cell_bits.unwrap_or(32) / 8;
    let compulsory = f64::from(bytes_per_cell) / build.line_bytes();
    // A matrix that L1 holds whole need not miss at all, and would pull the mean down.
    let l1_bytes = Level::L1
        .cache(build.data, counted.count.source)
        .map_or(0, |cache| cache.bytes);
    let outgrows_l1 = |case: &Case| case.size.cells() * u64::from(bytes_per_cell) > l1_bytes;
    let group = counted
        .group
        .only(outgrows_l1)
        .ok_or("every matrix that was counted fits L1")?;
    let percent_beyond = |solver: &Solver| {
        let beyond = group
            .count(solver, counted.count.source, &counted.count.column)
            .map(|misses| 100.0 * (misses / compulsory - 1.0));
        beyond.mean().ok_or("the layouts share no seed")
    };
    let in_rows = percent_beyond(build.full)?;
    let in_columns = percent_beyond(by_columns)?;

    let count = &counted.count;
    let is_hostile = |beyond: Estimate| Finding::above(settled(beyond, count.source), HOSTILE);
    let statement = format!(
        "Beyond the compulsory {} L1 misses a cell, full DP has {:.0}% more by rows and {:.0}% \
         more by columns ({}).",
        number(compulsory),
        in_rows.value.max(0.0),
        in_columns.value.max(0.0),
        group.scope()
    );
    let name = |layout| format!("{} beyond the compulsory, {layout}", count.name());
    Ok(
        Trial::new(is_hostile(in_rows).and(is_hostile(in_columns)), statement)
            .doubting(counted.doubt.clone())
            .resting_on(count.evidence())
            .showing_count(&name("row-major"), in_rows, "%", count.evidence())
            .showing_count(&name("column-major"), in_columns, "%", count.evidence()),
    )
}

pub(super) fn h3() -> Claim {
    Claim {
        id: "H3",
        text: "Frequency has fewer cache misses than full DP".into(),
        rule: format!(
            "It holds if frequency has under {FEWER} times as many misses, at every level where \
             full DP has {NEGLIGIBLE} per cell or more."
        ),
        judge: has_fewer_misses,
    }
}

/// The counts that H3 has for the levels of the hierarchy.
#[derive(Default)]
struct Hierarchy<'a> {
    /// Each level's best count, from L1 outwards.
    deciding: Vec<Counted<'a>>,
    /// The demand misses of the levels that another count decides.
    beside: Vec<Counted<'a>>,
    missing: Vec<Level>,
}

impl<'a> Hierarchy<'a> {
    fn of(build: &PairInBuild<'a>) -> Self {
        let solvers = build.pair().into_array();
        let by_level = Level::ALL.map(|level| (level, Counted::all(build, &solvers, level)));
        let mut all = by_level.iter().flat_map(|(_, counts)| counts);
        let any_is_sound = all.any(|counted| counted.doubt.is_none());

        let mut hierarchy = Self::default();
        for (level, mut counts) in by_level {
            if any_is_sound {
                counts.retain(|counted| counted.doubt.is_none());
            }
            // Valgrind's hierarchy is whole with two levels, and no other simulator adds to it.
            let has_hardware = counts
                .iter()
                .any(|each| each.count.source == Source::Native);
            if level == Level::L2 && !has_hardware && hierarchy.starts_with_valgrind() {
                continue;
            }
            let mut counts = counts.into_iter();
            match counts.next() {
                Some(best) => hierarchy.deciding.push(best),
                None => hierarchy.missing.push(level),
            }
            hierarchy
                .beside
                .extend(counts.find(Counted::is_sound_demand));
        }
        hierarchy
    }

    fn starts_with_valgrind(&self) -> bool {
        let first = self.deciding.first();
        first.is_some_and(|counted| counted.count.source == Source::Valgrind)
    }
}

fn has_fewer_misses(build: &PairInBuild) -> Tried {
    let hierarchy = Hierarchy::of(build);
    let Some((first, others)) = hierarchy.deciding.split_first() else {
        return Err("it takes miss counts for full DP and frequency in one part".into());
    };
    let findings: Vec<Finding> = hierarchy
        .deciding
        .iter()
        .filter_map(|level| is_fewer(build, level))
        .collect();
    let finding = if findings.contains(&Finding::Holds) && findings.contains(&Finding::Fails) {
        Finding::Partly
    } else {
        findings
            .into_iter()
            .reduce(Finding::and)
            .unwrap_or(Finding::Open)
    };

    let mut sentences = vec![state_misses(build, first)];
    for other in others
        .iter()
        .filter(|other| other.count.source != first.count.source)
    {
        sentences.push(state_misses(build, other));
    }
    if !hierarchy.missing.is_empty() {
        let levels = list(hierarchy.missing.iter().map(|level| level.name));
        sentences.push(format!(
            "No trusted instrument counted {levels} misses, so they are left out."
        ));
    }

    let ratio = first
        .per_cell(build.frequency)
        .ratio(&first.per_cell(build.full));
    let ratio_name = format!("frequency's {} over full DP's", first.count.name());
    let mut trial = Trial::new(finding, sentences.join(" "))
        .doubting(first.doubt.clone())
        .resting_on(first.count.evidence())
        .showing_count(&ratio_name, ratio, "×", first.count.evidence());
    for counted in hierarchy.deciding.iter().chain(&hierarchy.beside) {
        for solver in [build.full, build.frequency] {
            trial = counted.show(trial, solver, &solver.base);
        }
    }
    Ok(trial)
}

/// Whether frequency has fewer misses at one level; `None` if full DP has too few to compare.
fn is_fewer(build: &PairInBuild, counted: &Counted) -> Option<Finding> {
    let of_full = counted.per_cell(build.full);
    if of_full.mean()?.value < NEGLIGIBLE {
        return None;
    }
    let bound = of_full.map(|misses| FEWER * misses);
    let margin = bound.difference(&counted.per_cell(build.frequency))?;
    Some(Finding::above(settled(margin, counted.count.source), 0.0))
}

/// A sentence with both solvers' misses at one level, and their source.
fn state_misses(build: &PairInBuild, counted: &Counted) -> String {
    let misses = |solver: &Solver| match counted.per_cell(solver).level() {
        Some(misses) => number(misses.value),
        None => "–".into(),
    };
    let mut scope = counted.group.scope();
    if counted.group.part().lines && counted.count.source == Source::Valgrind {
        scope += ", from empty caches";
    }
    let name = capitalised(&counted.count.name());
    format!(
        "{name} per cell are {} for full DP and {} for frequency, by {} ({scope}).",
        misses(build.full),
        misses(build.frequency),
        counted.count.source_label(build.data)
    )
}

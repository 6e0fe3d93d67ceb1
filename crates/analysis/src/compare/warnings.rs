//! Differences between runs that are not their hardware.

use std::collections::BTreeSet;

use maxsq_record::{Environment, Machine, Part, Run};

use super::{Member, SharedPart, grouped};
use crate::text;

/// A property's name, and how to read it.
type Property<T> = (&'static str, fn(&T) -> String);

const BUILD: [Property<Run>; 5] = [
    ("maxsq version", |run| run.build.version.clone()),
    ("commit", |run| {
        text::commit(run.build.commit.as_deref().unwrap_or("unknown"))
    }),
    ("Rust compiler", |run| run.build.compiler.clone()),
    ("opt-level", |run| run.build.opt_level.clone()),
    ("flags", |run| run.build.flags.join(" ")),
];

const ENVIRONMENT: [Property<Environment>; 4] = [
    ("preloaded libraries", |around| around.preloaded.join(", ")),
    ("allocator and loader settings", |around| {
        text::list(
            around
                .settings
                .iter()
                .map(|(name, value)| format!("{name}={value}")),
        )
    }),
    ("C library", |around| {
        around.c_library.clone().unwrap_or_default()
    }),
    ("mitigations", |around| {
        text::list(around.mitigations.iter().map(|(flaw, state)| {
            format!(
                "{flaw} ({})",
                state.split([':', ';']).next().unwrap_or_default()
            )
        }))
    }),
];

const PART: [Property<Part>; 12] = [
    ("solvers", |part| {
        format!("{:?}", BTreeSet::from_iter(&part.solvers))
    }),
    ("reference", |part| part.reference.clone()),
    ("sizes", |part| {
        format!("{:?}", BTreeSet::from_iter(&part.sizes))
    }),
    ("densities", |part| format!("{:?}", part.densities)),
    ("patterns", |part| {
        format!("{:?}", BTreeSet::from_iter(&part.patterns))
    }),
    ("files", |part| {
        format!("{:?}", BTreeSet::from_iter(&part.files))
    }),
    ("seeds", |part| format!("{:?}", part.seeds)),
    ("iterations", |part| format!("{:?}", part.iterations)),
    ("warmups", |part| part.warmups.to_string()),
    ("repeat_matrix", |part| part.repeat_matrix.to_string()),
    ("back_to_back", |part| part.back_to_back.to_string()),
    ("estimator", |part| format!("{:?}", part.estimator)),
];

pub(super) fn all(members: &[Member], parts: &[SharedPart]) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut warn_of = |applies: &dyn Fn(usize, &Run) -> bool, topic: &str, consequence: &str| {
        let concerned = members
            .iter()
            .enumerate()
            .filter(|(index, member)| applies(*index, member.data.run()));
        let names = text::names(concerned.map(|(_, member)| &member.name));
        if !names.is_empty() {
            warnings.push(format!("{topic}: {names}. {consequence}"));
        }
    };
    let is_compared = |member: usize| {
        let series = parts.iter().flat_map(|part| &part.series);
        series
            .flat_map(|series| &series.configurations)
            .any(|configuration| configuration.cases[member].is_some())
    };
    warn_of(
        &|_, run| run.build.debug,
        "Debug build",
        "Such figures say nothing about the solvers or the machine.",
    );
    warn_of(
        &|member, _| !is_compared(member),
        "Nothing in common with the other runs",
        "See what was left out.",
    );
    warn_of(
        &|_, run| !run.complete,
        "Partial run",
        "`maxsq profile --resume` finishes it.",
    );
    warn_of(
        &|_, run| run.shard.is_some_and(|shard| shard.count > 1),
        "One shard of a run",
        "`maxsq merge` joins shards.",
    );
    warn_of(
        &|_, run| !run.failures.is_empty(),
        "A solver failed",
        "The run's own report says why.",
    );
    warn_of(
        &|member, run| {
            members[..member]
                .iter()
                .any(|earlier| earlier.data.run() == run)
        },
        "A copy of another run",
        "Their agreement is no evidence.",
    );
    warn_of(
        &|member, _| members[member].is_modelled(),
        "Modelled caches",
        "Simulated counts describe those caches, and times the machine that ran the simulation.",
    );
    warnings.extend(like_machines(members));
    warnings.extend(builds(members));
    warnings.extend(environments(members));
    warnings.extend(experiments(members));
    warnings
}

/// Runs on one kind of machine can differ by more than their intervals, which is easily laid at
/// the door of their labels or of their modelled caches.
fn like_machines(members: &[Member]) -> Option<String> {
    let kinds = members.iter().map(|member| {
        // Like nodes report slightly different amounts of memory.
        let machine = Machine {
            memory_bytes: None,
            ..member.data.run().machine.as_listed()
        };
        (machine, &member.name)
    });
    let groups = grouped(kinds)
        .into_iter()
        .filter(|(_, names)| names.len() > 1);
    let groups: Vec<String> = groups.map(|(_, names)| text::names(names)).collect();
    (!groups.is_empty()).then(|| {
        format!(
            "The same processor and settings: {}. A gap in their times may be no more than the \
             variation from run to run. Runs of one experiment with one --label are pooled as repeats.",
            groups.join("; ")
        )
    })
}

/// Such as `a on x and y; b on z`, if the members that have a value do not all have the same.
fn disagreement(members: &[Member], value: impl Fn(&Run) -> Option<String>) -> Option<String> {
    let values = members
        .iter()
        .filter_map(|member| Some((value(member.data.run())?, &member.name)));
    let shown = |(value, names): (String, Vec<&String>)| {
        let value = if value.is_empty() { "none" } else { &value };
        format!("{value} on {}", text::names(names))
    };
    let groups: Vec<String> = grouped(values).into_iter().map(shown).collect();
    (groups.len() > 1).then(|| groups.join("; "))
}

fn builds(members: &[Member]) -> Option<String> {
    let mut differences: Vec<String> = BUILD
        .iter()
        .filter_map(|(name, read)| {
            Some(format!(
                "Their {name}: {}.",
                disagreement(members, |run| Some(read(run)))?
            ))
        })
        .collect();
    let solvers = members.iter().flat_map(|member| &member.data.run().solvers);
    let names: BTreeSet<&str> = solvers.map(|solver| &*solver.name).collect();
    let compilers = names.into_iter().filter_map(|name| {
        let compiler = |run: &Run| run.solver(name)?.external.as_ref()?.compiler.clone();
        Some((disagreement(members, compiler)?, name))
    });
    for (compilers, solvers) in grouped(compilers) {
        differences.push(format!(
            "The compiler of {}: {compilers}.",
            text::list(solvers)
        ));
    }
    // A commit does not pin down sources that were edited after it.
    let is_edited = |run: &Run| {
        run.build
            .commit
            .as_ref()
            .is_some_and(|commit| commit.ends_with("-dirty"))
    };
    let binary =
        |run: &Run| is_edited(run).then(|| run.build.binary_sha256.chars().take(8).collect());
    if let Some(binaries) = disagreement(members, binary) {
        differences.push(format!(
            "Their binary, built from uncommitted changes: {binaries}."
        ));
    }
    (!differences.is_empty()).then(|| {
        format!(
            "The builds differ, so a gap may be the code's and not the machine's. {}",
            differences.join(" ")
        )
    })
}

fn environments(members: &[Member]) -> Option<String> {
    let differences = ENVIRONMENT.iter().filter_map(|(name, read)| {
        Some(format!(
            " Their {name}: {}.",
            disagreement(members, |run| run.machine.environment.as_ref().map(read))?
        ))
    });
    let differences =
        Some(differences.collect::<String>()).filter(|differences| !differences.is_empty())?;
    Some(format!(
        "The software around the solvers differs, so a gap may not be the hardware's.{differences}"
    ))
}

fn experiments(members: &[Member]) -> Option<String> {
    let (first, others) = members.split_first()?;
    let differing = others.iter().filter_map(|member| {
        let keys = differing_keys(first.data.run(), member.data.run());
        (!keys.is_empty()).then_some((keys, &member.name))
    });
    let shown = |(keys, names): (Vec<&str>, Vec<&String>)| {
        format!(
            "the settings of {} differ in {}",
            text::names(names),
            text::list(keys)
        )
    };
    let differences: Vec<String> = grouped(differing).into_iter().map(shown).collect();
    (!differences.is_empty()).then(|| {
        format!(
            "The experiments differ. Held against {}, {}. Figures cover only what matches, but each verdict rests on its own run's whole experiment.",
            text::names([&first.name]),
            differences.join("; ")
        )
    })
}

fn differing_keys(first: &Run, other: &Run) -> Vec<&'static str> {
    let part_names = |run: &Run| -> BTreeSet<String> {
        run.experiment
            .parts
            .iter()
            .map(|part| part.name.clone())
            .collect()
    };
    let contents = |run: &Run| -> BTreeSet<_> {
        run.files
            .iter()
            .map(|file| (file.sha256.clone(), file.rule.clone()))
            .collect()
    };
    let whole = [
        ("name", first.experiment.name != other.experiment.name),
        ("claims", first.experiment.claims != other.experiment.claims),
        ("parts", part_names(first) != part_names(other)),
        ("file contents", contents(first) != contents(other)),
    ];
    let by_part = PART.iter().map(|&(key, read)| {
        let differs = |part: &Part| {
            other
                .part(&part.name)
                .is_some_and(|other| read(part) != read(other))
        };
        (key, first.experiment.parts.iter().any(differs))
    });
    whole
        .into_iter()
        .chain(by_part)
        .filter_map(|(key, differs)| differs.then_some(key))
        .collect()
}

//! Whether the paper's two means come back in each build, and what optimising does to them.

use maxsq_analysis::grouped;
use maxsq_analysis::text::{self, list};
use maxsq_record::Solver;

use crate::paper::{Contest, Replication};
use crate::stated::{TOLERANCE, Target};
use crate::verdict::Finding;

/// One for each build.
pub(super) fn sentences(replication: &Replication) -> Vec<String> {
    let mut sentences = Vec::new();
    let mut unoptimised = Vec::new();
    for build in &replication.builds {
        let contests = build.contests();
        let Some(first) = contests.first() else {
            let reason = build.full.as_ref().err().map_or("", String::as_str);
            sentences.push(format!(
                "{} is not tested: {reason}.",
                text::build(build.name)
            ));
            continue;
        };
        sentences.push(format!(
            "{}, it is {}: {}.",
            setting(first.frequency, &unoptimised),
            speedups(&contests),
            findings(&contests)
        ));
        if !first.frequency.is_optimised() {
            unoptimised.push(first.frequency);
        }
    }
    sentences
}

/// Names the build of `solver`. `unoptimised` are of the builds that were named before.
fn setting(solver: &Solver, unoptimised: &[&Solver]) -> String {
    let name = text::build(&solver.build);
    let command = solver.build.trim_end_matches(" (author)");
    if !solver.is_optimised() && solver.style.is_some() {
        format!("In the author's style, unoptimised like the original ({command})")
    } else if !solver.is_optimised() {
        format!("Without optimisation ({name})")
    } else if unoptimised
        .iter()
        .any(|earlier| earlier.shares_compiler_with(solver))
    {
        format!("With the same source optimised ({command})")
    } else {
        format!("With {name}")
    }
}

fn speedups(contests: &[&Contest]) -> String {
    list(contests.iter().map(|contest| {
        format!(
            "{} as fast as {}",
            contest.mean().show("×"),
            contest.against.name()
        )
    }))
}

fn findings(contests: &[&Contest]) -> String {
    let agreements = contests.iter().map(|contest| {
        let stated = Target::About(contest.against.stated_mean());
        (stated.check(contest.mean()), contest.against.name())
    });
    let within = format!("within {}%", 100.0 * TOLERANCE);
    let mut clauses = Vec::new();
    for (agrees, dps) in grouped(agreements) {
        clauses.push(match (agrees, &dps[..]) {
            (Finding::Holds, [dp]) => format!("the figure for {dp} comes back, {within}"),
            (Finding::Holds, _) => format!("both figures come back, {within}"),
            (Finding::Fails, [dp]) => format!("the figure for {dp} does not come back"),
            (Finding::Fails, _) => "neither figure comes back".into(),
            _ => format!("for {} it is unclear whether that is {within}", list(&dps)),
        });
    }
    for contest in contests {
        if contest.mean().below(1.0) {
            clauses.push(format!("{} is the faster", contest.against.name()));
        }
    }
    clauses.join(", and ")
}

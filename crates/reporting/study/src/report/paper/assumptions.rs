//! How this run filled the paper's gaps, and where it left the paper's protocol.

use itertools::Itertools;
use maxsq_analysis::text::{counted, list};
use maxsq_record::{Estimator, Part, RUST_BUILD, Run};
use maxsq_report::document::Section;

use crate::paper::{Contests, LITTLE_VARIATION, Replication};
use crate::stated::STATED;

pub(super) fn section(run: &Run, replication: &Replication) -> Section {
    let mut section = Section::new("How this run differs from the paper's");
    section.heading("Assumptions where the paper is silent");
    let Some(part) = replication.part else {
        return section;
    };
    section.list(assumptions(run, part, &replication.builds));

    let mut departures = departures_from_protocol(part);
    departures.extend(lack_of_cpp(run, &replication.builds));
    if !departures.is_empty() {
        section
            .heading("Departures from what it states")
            .list(departures);
    }
    section
}

fn assumptions(run: &Run, part: &Part, builds: &[Contests]) -> Vec<String> {
    let storage = builds.iter().map(|build| match build.name {
        RUST_BUILD => "one row-major array in Rust",
        _ => "nested vectors in C++",
    });
    let schedule = part
        .sizes
        .iter()
        .map(|&size| format!("{size} ({})", part.iterations.at(size)));
    let order = if part.back_to_back {
        "each solver makes its warm-ups and calls in a row, and the solvers follow in a seeded \
         random order"
    } else {
        "the solvers take turns, as in the author's program, in a seeded random order"
    };
    vec![
        format!("{}. {}", STATED.program, likeness_to_program(run)),
        format!(
            "Each build ({}) is judged by itself. The paper used {}; this processor is reported \
             as {}.",
            list(builds.iter().map(|build| build.name)),
            STATED.setup,
            run.machine.cpu
        ),
        format!(
            "Sizes, with the timed calls for each seed: {}.",
            list(schedule)
        ),
        "Allocation is timed: full DP allocates and frees its table inside the call.".into(),
        format!("Rows are stored as {}.", list(storage.unique())),
        format!("Order of calls: {order}."),
        "The share won, the histograms and their extremes count single matrices. Bounds by density \
         are those of configurations, each averaged over its seeds."
            .into(),
        format!(
            "Variation between runs is taken across the seeds of one configuration, and little \
             means below {LITTLE_VARIATION}%."
        ),
    ]
}

/// How near this run's builds come to the author's program.
fn likeness_to_program(run: &Run) -> String {
    let styled = run.solvers.iter().find(|solver| solver.style.is_some());
    let code = styled.and_then(|solver| solver.external.as_ref());
    match code.and_then(|code| code.compiler.as_deref()) {
        Some(compiler) => format!(
            "Builds marked (author) follow the habits of that program, which has rolling DP and \
             frequency. Their full table is our extrapolation from those habits, since the \
             author's is not public. They still differ from it: they are {} code from \
             {compiler}, and do not run on Windows.",
            run.machine.arch
        ),
        None => "No build here follows the habits of that program, and without optimisation the \
            way of writing decides the result."
            .into(),
    }
}

fn departures_from_protocol(part: &Part) -> Vec<String> {
    let paper = &STATED.protocol;
    let mut departures = Vec::new();
    let mut compare = |name: &str, ours: String, stated: String| {
        if ours != stated {
            departures.push(format!("{name}: {ours}, where the paper has {stated}."));
        }
    };
    compare(
        "Sides",
        span(part.sizes.iter().map(|size| size.rows)),
        span([paper.sides.least, paper.sides.greatest]),
    );
    compare(
        "Densities",
        list(part.densities.iter().copied().sorted_by(f64::total_cmp)),
        list(&paper.densities),
    );
    compare(
        "Seeds",
        part.seeds.len().to_string(),
        paper.seeds.to_string(),
    );
    compare(
        "Before timing",
        counted(part.warmups as usize, "warm-up"),
        counted(paper.warmups as usize, "warm-up"),
    );
    compare(
        "Timed calls",
        span(
            part.sizes
                .iter()
                .map(|&size| u64::from(part.iterations.at(size))),
        ),
        span([paper.iterations.least, paper.iterations.greatest]),
    );
    compare(
        "Estimator",
        estimator_name(part.estimator),
        estimator_name(Estimator::Mean { trim: paper.trim }),
    );
    if !part.repeat_matrix {
        compare(
            "Repeated calls see",
            "other matrices in between".into(),
            "one matrix again and again".into(),
        );
    }
    departures
}

/// Such as `250 to 5000`.
fn span(values: impl IntoIterator<Item = u64>) -> String {
    match values.into_iter().minmax().into_option() {
        None => String::new(),
        Some((least, greatest)) if least == greatest => least.to_string(),
        Some((least, greatest)) => format!("{least} to {greatest}"),
    }
}

fn estimator_name(estimator: Estimator) -> String {
    match estimator {
        Estimator::Median => "the median".into(),
        Estimator::Mean { trim } => format!("the mean, trimmed by {trim} at each end"),
    }
}

fn lack_of_cpp(run: &Run, builds: &[Contests]) -> Option<String> {
    if builds
        .iter()
        .any(|build| build.name != RUST_BUILD && build.full.is_ok())
    {
        return None;
    }
    let reason = if run.failures.is_empty() {
        "the experiment names none"
    } else {
        "see the failures"
    };
    Some(format!(
        "No C++ build was compared, though the paper measured C++: {reason}."
    ))
}

//! How this run filled the paper's gaps, and where it left the paper's protocol.

use maxsq_analysis::Dataset;
use maxsq_analysis::paper::{LITTLE_VARIATION, Replication, STATED};
use maxsq_analysis::text::{counted, list};
use maxsq_record::{Estimator, RUST_BUILD};

pub(super) fn assumed(data: &Dataset, replication: &Replication) -> Vec<String> {
    let Some(part) = replication.part else {
        return Vec::new();
    };
    let (run, builds) = (data.run(), || {
        replication.builds.iter().map(|build| build.name)
    });
    let storage = [
        builds()
            .any(|build| build != RUST_BUILD)
            .then_some("nested vectors in C++"),
        builds()
            .any(|build| build == RUST_BUILD)
            .then_some("one row-major array in Rust"),
    ];
    let schedule = list(
        part.sizes
            .iter()
            .map(|&size| format!("{size} ({})", part.iterations.at(size))),
    );
    let order = match part.back_to_back {
        true => {
            "each solver makes its warm-ups and calls in a row, and the solvers follow in a seeded random order"
        }
        false => "the solvers take turns, as in the author's program, in a seeded random order",
    };
    let styled = run.solvers.iter().find(|solver| solver.style.is_some());
    let compiler = styled.and_then(|solver| solver.external.as_ref()?.compiler.as_deref());
    let style = match compiler {
        Some(compiler) => format!(
            "Builds marked (author) follow the habits of that program, which has rolling DP and frequency. Their full table is our extrapolation from those habits, since the author's is not public. They still differ from it: they are {} code from {compiler}, and do not run on Windows.",
            run.machine.arch
        ),
        None => "No build here follows the habits of that program, and without optimisation the way of writing decides the result.".into(),
    };
    vec![
        format!("{}. {style}", STATED.program),
        format!("Each build ({}) is judged by itself. The paper used {}; this processor is reported as {}.", list(builds()), STATED.setup, run.machine.cpu),
        format!("Sizes, with the timed calls for each seed: {schedule}."),
        "Allocation is timed: full DP allocates and frees its table inside the call.".into(),
        format!("Rows are stored as {}.", list(storage.into_iter().flatten())),
        format!("Order of calls: {order}."),
        "The share won and the histograms count single matrices. The least and the greatest speed-up are those of configurations, each averaged over its seeds.".into(),
        format!("Variation between runs is taken across the seeds of one configuration, and little means below {LITTLE_VARIATION}%."),
    ]
}

pub(super) fn departures(data: &Dataset, replication: &Replication) -> Vec<String> {
    let Some(part) = replication.part else {
        return Vec::new();
    };
    let paper = &STATED.protocol;
    let range = |values: Vec<u64>| {
        let [least, most] =
            [values.iter().min(), values.iter().max()].map(|end| end.copied().unwrap_or(0));
        if least == most {
            least.to_string()
        } else {
            format!("{least} to {most}")
        }
    };
    let estimator = |estimator| match estimator {
        Estimator::Median => "the median".to_owned(),
        Estimator::Mean { trim } => format!("the mean, trimmed by {trim} at each end"),
    };
    let mut densities = part.densities.clone();
    densities.sort_by(f64::total_cmp);
    let calls = part
        .sizes
        .iter()
        .map(|&size| part.iterations.at(size).into())
        .collect();
    let repeats = |repeats: bool| {
        if repeats {
            "one matrix again and again"
        } else {
            "other matrices in between"
        }
        .to_owned()
    };
    let comparisons = [
        (
            "Sides",
            range(part.sizes.iter().map(|size| size.rows).collect()),
            range(paper.sides.into()),
        ),
        ("Densities", list(densities), list(&paper.densities)),
        (
            "Seeds",
            part.seeds.len().to_string(),
            paper.seeds.to_string(),
        ),
        (
            "Before timing",
            counted(part.warmups as usize, "warm-up"),
            counted(paper.warmups as usize, "warm-up"),
        ),
        (
            "Timed calls",
            range(calls),
            range(paper.iterations.map(u64::from).into()),
        ),
        (
            "Estimator",
            estimator(part.estimator),
            estimator(Estimator::Mean { trim: paper.trim }),
        ),
        (
            "Repeated calls see",
            repeats(part.repeat_matrix),
            repeats(true),
        ),
    ];
    let differing = comparisons
        .into_iter()
        .filter(|(_, ours, stated)| ours != stated);
    let mut departures: Vec<_> = differing
        .map(|(name, ours, stated)| format!("{name}: {ours}, where the paper has {stated}."))
        .collect();
    if !replication
        .builds
        .iter()
        .any(|build| build.name != RUST_BUILD && build.full.is_ok())
    {
        let see = if data.run().failures.is_empty() {
            "the experiment names none"
        } else {
            "see the failures"
        };
        departures.push(format!(
            "No C++ build was compared, though the paper measured C++: {see}."
        ));
    }
    departures
}

//! How this run filled the paper's gaps, and where it left the paper's protocol.

use crate::paper::{LITTLE_VARIATION, Replication, STATED};
use itertools::{Itertools, chain};
use maxsq_analysis::Dataset;
use maxsq_analysis::text::{counted, list};
use maxsq_record::{Estimator, RUST_BUILD};

pub(super) fn assumed(data: &Dataset, replication: &Replication) -> Vec<String> {
    let Some(part) = replication.part else {
        return Vec::new();
    };
    let (run, builds) = (
        data.run(),
        replication.builds.iter().map(|build| build.name),
    );
    let storage = builds.clone().map(|build| match build {
        RUST_BUILD => "one row-major array in Rust",
        _ => "nested vectors in C++",
    });
    let calls = |&size| format!("{size} ({})", part.iterations.at(size));
    let (storage, schedule) = (list(storage.unique()), list(part.sizes.iter().map(calls)));
    let order = match part.back_to_back {
        true => {
            "each solver makes its warm-ups and calls in a row, and the solvers follow in a \
             seeded random order"
        }
        false => "the solvers take turns, as in the author's program, in a seeded random order",
    };
    let styled = run.solvers.iter().find(|solver| solver.style.is_some());
    let compiler = styled.and_then(|solver| solver.external.as_ref()?.compiler.as_deref());
    let style = match compiler {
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
    };
    vec![
        format!("{}. {style}", STATED.program),
        format!(
            "Each build ({}) is judged by itself. The paper used {}; this processor is reported \
             as {}.",
            list(builds),
            STATED.setup,
            run.machine.cpu
        ),
        format!("Sizes, with the timed calls for each seed: {schedule}."),
        "Allocation is timed: full DP allocates and frees its table inside the call.".into(),
        format!("Rows are stored as {storage}."),
        format!("Order of calls: {order}."),
        "The share won and the histograms count single matrices. The least and the greatest \
         speed-up are those of configurations, each averaged over its seeds."
            .into(),
        format!(
            "Variation between runs is taken across the seeds of one configuration, and little \
             means below {LITTLE_VARIATION}%."
        ),
    ]
}

pub(super) fn departures(data: &Dataset, replication: &Replication) -> Vec<String> {
    let Some(part) = replication.part else {
        return Vec::new();
    };
    let paper = &STATED.protocol;
    let range = |values: &[u64]| {
        chain(values.iter().min(), values.iter().max())
            .dedup()
            .join(" to ")
    };
    let estimator = |estimator| match estimator {
        Estimator::Median => "the median".to_owned(),
        Estimator::Mean { trim } => format!("the mean, trimmed by {trim} at each end"),
    };
    let densities = part.densities.iter().copied().sorted_by(f64::total_cmp);
    let sides = Vec::from_iter(part.sizes.iter().map(|size| size.rows));
    let calls = part
        .sizes
        .iter()
        .map(|&size| part.iterations.at(size).into());
    let calls = [
        range(&calls.collect_vec()),
        range(&paper.iterations.map(u64::from)),
    ];
    let warmups = [part.warmups, paper.warmups].map(|each| counted(each as usize, "warm-up"));
    let estimators = [part.estimator, Estimator::Mean { trim: paper.trim }].map(estimator);
    let repeats = [part.repeat_matrix, true].map(|repeats| match repeats {
        true => "one matrix again and again".into(),
        false => "other matrices in between".into(),
    });
    let comparisons = [
        ("Sides", [range(&sides), range(&paper.sides)]),
        ("Densities", [list(densities), list(&paper.densities)]),
        (
            "Seeds",
            [part.seeds.len(), paper.seeds].map(|n| n.to_string()),
        ),
        ("Before timing", warmups),
        ("Timed calls", calls),
        ("Estimator", estimators),
        ("Repeated calls see", repeats),
    ];
    let differing = comparisons
        .into_iter()
        .filter(|(_, [ours, stated])| ours != stated);
    let differing = differing
        .map(|(name, [ours, stated])| format!("{name}: {ours}, where the paper has {stated}."));
    let mut builds = replication.builds.iter();
    let has_cpp = builds.any(|build| build.name != RUST_BUILD && build.full.is_ok());
    let see = match data.run().failures.len() {
        0 => "the experiment names none",
        _ => "see the failures",
    };
    let no_cpp = format!("No C++ build was compared, though the paper measured C++: {see}.");
    differing.chain((!has_cpp).then_some(no_cpp)).collect()
}

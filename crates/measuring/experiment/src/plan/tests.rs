use std::collections::BTreeSet;
use std::path::Path;

use maxsq_record::Cache;

use super::*;

fn design(text: &str) -> Design {
    Design::parse(text, Path::new("test.toml")).unwrap()
}

fn counters(simulator: Option<Source>) -> Counters {
    let geometry = vec![Cache {
        level: 2,
        bytes: 1 << 20,
        ways: 8,
        line_bytes: 64,
    }];
    Counters {
        mode: "auto".into(),
        simulator,
        geometry,
        ..Counters::default()
    }
}

#[test]
fn a_plan_has_every_combination_and_the_twin() {
    let design = design("sizes = [10, 20]\ndensities = [0.1, 0.5]\nseeds = 3\niterations = 5");
    let plan = Plan::new(&design, &counters(None), 0, None, 1);
    assert_eq!((plan.jobs.len(), plan.samples(&design)), (12, 12 * 4 * 5));
    assert!(plan.jobs.is_sorted_by_key(|job| job.block.seed));
}

#[test]
fn shards_cover_the_plan_once_at_similar_cost() {
    let design = design("sizes = [250, 500, 1000, 3000]\nseeds = 10");
    let counters = counters(Some(Source::Valgrind));
    let whole = Plan::new(&design, &counters, 1, None, 1);
    let shards: Vec<Plan> = (1..=7)
        .map(|index| Plan::new(&design, &counters, 1, Some(Shard { index, count: 7 }), 1))
        .collect();
    for job in &whole.jobs {
        assert_eq!(
            shards
                .iter()
                .filter(|shard| shard.jobs.contains(job))
                .count(),
            1
        );
    }
    let seconds = |plan: &Plan| plan.jobs.iter().map(|job| job.seconds).sum::<f64>();
    for shard in &shards {
        assert!((seconds(shard) * 7.0 / seconds(&whole) - 1.0).abs() < 0.1);
    }
}

#[test]
fn shares_do_not_depend_on_a_node_s_counter_groups() {
    let design = design("sizes = [100, 1000, 3000]");
    let blocks = |groups| {
        let plan = Plan::new(
            &design,
            &counters(None),
            groups,
            Some(Shard { index: 2, count: 3 }),
            1,
        );
        plan.jobs
            .into_iter()
            .map(|job| job.block)
            .collect::<Vec<_>>()
    };
    assert_eq!(blocks(1), blocks(4));
}

#[test]
fn simulation_keeps_to_its_budget_and_says_what_it_leaves_out() {
    let design = design("sizes = [5000, 100]\nsimulate_seconds = 5");
    let plan = Plan::new(&design, &counters(Some(Source::Valgrind)), 0, None, 1);
    let simulated: Vec<&Job> = plan
        .jobs
        .iter()
        .filter(|job| job.source == Source::Valgrind)
        .collect();
    assert!(!simulated.is_empty() && simulated.len().is_multiple_of(3));
    assert!(
        simulated
            .iter()
            .all(|job| job.block.size.rows == 100 && job.warm)
    );
    assert!(simulated.iter().map(|job| job.seconds).sum::<f64>() <= 5.0);
    assert_eq!(
        plan.notes,
        ["Valgrind leaves out 5000×5000 in part main, to stay within simulate_seconds = 5."]
    );
}

#[test]
fn an_endless_plan_is_refused_before_it_is_laid_out() {
    let error = check_size(&design("seeds = 1000000\nsizes = [1, 2]"), 1)
        .unwrap_err()
        .to_string();
    assert!(error.starts_with("test.toml:2: 6000000 blocks"), "{error}");
}

#[test]
fn each_input_meets_every_placement_and_a_family_shares_its_own() {
    let design = design(
        "solvers = ['dp-full', 'dp-full-reused', 'frequency']\nsizes = [10, 20, 30]\nseeds = 4",
    );
    let plan = Plan::new(&design, &counters(None), 0, None, 1);
    let placement = |job: &Job, name| job.block.placement(design.solver(name), 4);
    for first in &plan.jobs {
        let input = |job: &Job| (job.block.size, job.block.density);
        let seeds = plan.jobs.iter().filter(|job| input(job) == input(first));
        assert_eq!(
            seeds
                .map(|job| placement(job, "frequency"))
                .collect::<BTreeSet<_>>()
                .len(),
            4
        );
        assert_eq!(
            placement(first, "dp-full"),
            placement(first, "dp-full-reused")
        );
        assert_eq!(
            placement(first, "frequency"),
            placement(first, "frequency (A/A)")
        );
    }
    assert!(
        plan.jobs
            .iter()
            .any(|job| placement(job, "dp-full") != placement(job, "frequency"))
    );
}

#[test]
fn a_part_with_few_seeds_still_spans_the_run_and_repeats_only_time() {
    let design = design(
        "sizes = [9]\ndensities = [0.5]\n[[part]]\nname = 'few'\nseeds = 2\n[[part]]\nname = 'many'\nseeds = 20",
    );
    let plan = Plan::new(&design, &counters(Some(Source::Model)), 0, None, 3);
    let last_of_few = plan
        .jobs
        .iter()
        .position(|job| (job.block.part, job.block.seed) == (0, 2));
    assert!(last_of_few.unwrap() > 10);
    assert!(plan.jobs.is_sorted_by_key(|job| job.block.repeat));
    let later: Vec<&Job> = plan
        .jobs
        .iter()
        .filter(|job| job.block.repeat > 1)
        .collect();
    assert!(later.len() == 44 && later.iter().all(|job| job.source == Source::Native));
}

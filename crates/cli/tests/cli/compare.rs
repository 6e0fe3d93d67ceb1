//! `maxsq compare`, on made-up records.

use std::fs;
use std::path::Path;

use assert_cmd::assert::Assert;
use maxsq_analysis::contrast::splits;
use maxsq_made_up::{MadeUp, design, solver};
use maxsq_record::metric::{L1D_MISSES, LLC_MISSES};
use maxsq_record::{Claims, GeometryOrigin, Source};
use serde_json::Value;
use tempfile::tempdir;

use crate::support::{assert_contains, maxsq, stderr, stdout};

/// Machine `index` of a made-up study. dp-full takes 2 + index / 4 times as long as frequency.
pub fn machine(index: u32) -> MadeUp {
    let mut made_up = MadeUp::new(&[Claims::Paper, Claims::Explanation]);
    let run = &mut made_up.run;
    run.label = Some(format!("node-{index}"));
    run.machine.cpu = format!("Made-up {}-Core Processor", 4 + 4 * index);
    run.machine.cpus = 8 + 8 * index;
    run.machine.arch = ["x86_64", "aarch64"][index as usize % 2].into();
    run.machine.smt = Some(index.is_multiple_of(2));
    for cache in &mut run.machine.caches {
        cache.bytes <<= index % 3;
    }
    run.counters.geometry = run.machine.caches.clone();
    if index == 11 {
        run.counters.geometry_origin = GeometryOrigin::Experiment;
        run.counters.geometry[0].bytes = 8 << 10;
    }
    let l1 = run.counters.geometry[0].bytes as f64;
    let llc = run.counters.geometry[2].bytes as f64;
    let part = design("main", &[250, 1000, 4000, 16_000], &[0.1, 0.5, 0.9], 4);
    made_up
        .part(part, ["dp-full", "dp-rolling", "frequency"].map(solver))
        .timed(|call| {
            let ratio = match &*call.solver.name {
                "dp-full" => 2.0 + f64::from(index) / 4.0,
                "dp-rolling" => (0.8 + call.density * f64::from(index % 4)) * call.noise(0.1),
                _ => 1.0,
            };
            ratio * (1.0 + f64::from(index % 5))
        })
        .measured(Source::Model, |call| {
            let is_full = call.solver.name == "dp-full";
            let lines = |bytes: f64| bytes * call.cells() / 64.0;
            let (streamed, row) = if is_full { (5.0, 9.0) } else { (1.0, 5.0) };
            let in_l1 = row * (call.size.cols as f64) < l1;
            let in_llc = streamed * call.cells() < llc;
            vec![
                (L1D_MISSES, lines(if in_l1 { streamed } else { row })),
                (LLC_MISSES, lines(if in_llc { 0.0 } else { streamed })),
            ]
        })
}

/// Writes `runs` to `dir/0`, `dir/1` and so on, and compares them into `dir/out`.
pub fn compare(dir: &Path, runs: impl IntoIterator<Item = MadeUp>) -> Assert {
    let mut command = maxsq(dir);
    command.args(["compare", "--out", "out"]);
    for (index, run) in runs.into_iter().enumerate() {
        run.write(&dir.join(index.to_string()));
        command.arg(index.to_string());
    }
    command.assert()
}

fn read(dir: &Path, file: &str) -> String {
    fs::read_to_string(dir.join("out").join(file)).unwrap()
}

#[test]
fn twelve_machines_give_one_report_with_their_figures() {
    let temporary = tempdir().unwrap();
    let dir = temporary.path();
    let terminal = stdout(&compare(dir, (0..12).map(machine)).success());
    assert_contains(&terminal, "Modelled caches: node-11");
    assert_contains(&terminal, "report.html");
    let row = terminal.lines().find(|line| line.starts_with("node-4 "));
    assert_contains(row.unwrap(), "3.00×");
    assert_contains(row.unwrap(), "not measured");
    let by_size = read(dir, "figures/machines-by-size.svg");
    for text in ["node-0", "node-11", "dp-full ÷ frequency"] {
        assert_contains(&by_size, text);
    }

    let markdown = read(dir, "README.md");
    assert_contains(
        &markdown,
        r"frequency is 2.00× \[2.00, 2.00\] as fast as dp-full on node-0, and frequency is 4.75×",
    );
    assert_contains(&markdown, "| node-4 | 3.00×");
    assert_contains(
        &markdown,
        "Nothing: every configuration and event has a counterpart.",
    );
    let curves = read(dir, "figures/l1d-misses-model-row.svg");
    for text in [
        "node-0",
        "node-11 (modelled)",
        "L1 size",
        "L3 size",
        "cache model",
    ] {
        assert_contains(&curves, text);
    }

    let table = read(dir, "comparison.csv");
    // Twelve machines and inputs, each with two speed-ups, three measures of three solvers, and
    // one cause.
    assert_eq!(table.lines().count(), 1 + 12 * 12 * (2 + 3 * 3 + 1));
    assert_contains(
        &table,
        "node-1,main,dp-full,random,,250,250,0.5,wall_ns,,timing,,false,4.5,4.5,4.5,4,",
    );
    assert_contains(
        &table,
        "node-11,main,frequency,random,,4000,4000,0.1,l1d_misses,,model,l1d misses,true,0.078125,",
    );

    let json: Value = serde_json::from_str(&read(dir, "comparison.json")).unwrap();
    let data = machine(7).dataset();
    let alone = maxsq_study::verdicts(&data, &splits(&data));
    assert_eq!(
        json["machines"][7]["verdicts"],
        serde_json::to_value(&alone).unwrap()
    );
    for verdict in alone {
        assert_contains(&markdown, &format!("| {}", verdict.id));
    }
}

#[test]
fn machines_whose_intervals_overlap_are_not_ranked() {
    let dir = tempdir().unwrap();
    let mut twin = machine(0);
    twin.run.label = Some("twin".into());
    compare(dir.path(), [machine(0), twin]).success();
    assert_contains(
        &read(dir.path(), "README.md"),
        "as fast as dp-full on twin. All intervals overlap.",
    );
}

#[test]
fn runs_without_a_contrast_get_their_ratios_and_no_cause() {
    let dir = tempdir().unwrap();
    let runs = [machine(0), machine(4)].map(|mut made_up| {
        made_up.run.experiment.claims.clear();
        made_up.run.experiment.contrasts.clear();
        made_up
    });
    let terminal = stdout(&compare(dir.path(), runs).success());
    let words = terminal.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_contains(&words, "node-4 3.00× [3.00, 3.00]");
    assert_contains(&words, "so nothing says why");
}

#[test]
fn runs_with_nothing_in_common_write_nothing_and_say_why() {
    let dir = tempdir().unwrap();
    let mut other = machine(1);
    other.run.experiment.parts[0].repeat_matrix = true;
    let message = stderr(&compare(dir.path(), [machine(0), other]).code(1));
    assert_contains(&message, "no configuration in common");
    assert_contains(
        &message,
        "no other run measured it with repeat_matrix = true",
    );
    assert!(!dir.path().join("out").exists());
}

#[test]
fn only_an_earlier_comparison_is_replaced() {
    let temporary = tempdir().unwrap();
    let dir = temporary.path();
    compare(dir, [machine(0), machine(1)]).success();
    let first = read(dir, "report.html");
    let into = |out: &str| {
        maxsq(dir)
            .args(["compare", "0", "1", "--out", out])
            .assert()
    };
    fs::write(dir.join("out/notes.txt"), "mine").unwrap();
    into("out").success();
    assert_eq!(
        (read(dir, "report.html"), read(dir, "notes.txt")),
        (first, "mine".into())
    );

    fs::write(dir.join("out/comparison.json"), "{}").unwrap();
    fs::write(dir.join("out/README.md"), "mine").unwrap();
    for out in ["out", "out/README.md", "0", "."] {
        assert_contains(&stderr(&into(out).code(1)), "new or empty directory");
    }
    assert_eq!(read(dir, "README.md"), "mine");
    assert!(!dir.join("0/README.md").exists());
}

#[test]
fn wrong_arguments_are_named() {
    let temporary = tempdir().unwrap();
    let dir = temporary.path();
    machine(0).write(&dir.join("a"));
    for (runs, code, expected) in [
        (&["a"][..], 2, "2 values required"),
        (&["a", "./a/../a/"], 2, "are the same directory"),
        (&["a", "absent"], 1, "absent"),
    ] {
        let assert = maxsq(dir)
            .arg("compare")
            .args(runs)
            .args(["--out", "out"])
            .assert();
        assert_contains(&stderr(&assert.code(code)), expected);
    }
    assert!(!dir.join("out").exists());
}

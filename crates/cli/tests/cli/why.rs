//! `maxsq why`, and contrasts in experiments. No test here judges a time.
#![cfg(target_os = "linux")]

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use assert_cmd::Command;
use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::splits;
use maxsq_record::{Cause, Source, metric};
use tempfile::tempdir;

use crate::support::*;

fn why(dir: &Path, solvers: [&str; 2], out: &str) -> Command {
    let mut command = maxsq(dir);
    command.arg("why").args(solvers).args([
        "--allow-debug-build",
        "--skip-machine",
        "--seeds",
        "8",
        "--size",
        "310",
        "--out",
        out,
    ]);
    command
}

#[test]
fn two_built_in_solvers_get_a_ratio_and_causes_that_add_up() {
    let dir = tempdir().unwrap();
    let done = why(dir.path(), ["Frequency", "dp-full"], "run")
        .args(["--counters", "model"])
        .assert()
        .success();
    let text = stdout(&done).replace('\n', " ");
    assert_contains(&text, "Which solver is faster, and why?");
    assert_contains(&text, "A call's peak memory is under ");
    let contrast = &json(&dir.path().join("run/contrasts.json"))[0];
    assert_eq!(
        [
            &contrast["baseline"],
            &contrast["candidate"],
            &contrast["build"]
        ],
        ["frequency", "dp-full", "rust"]
    );
    assert!(
        contrast["ratio"]["low"].as_f64().unwrap() < contrast["ratio"]["high"].as_f64().unwrap()
    );
    let causes = contrast["causes"].as_array().unwrap();
    assert_eq!(
        [&causes[0]["cause"], &causes[0]["kind"]],
        ["page-faults", "intervention"]
    );
    assert_eq!(causes.last().unwrap()["kind"], "remainder");
    let data = Dataset::read(&dir.path().join("run")).unwrap();
    let gap = splits(&data)[0].gap.value;
    let parts = causes
        .iter()
        .filter_map(|each| each["ns_per_cell"].as_f64());
    assert!((parts.sum::<f64>() - gap).abs() < 1e-9 * gap.abs().max(1.0));

    why(dir.path(), ["frequency", "frequency"], "same")
        .args(["--counters", "none"])
        .assert()
        .success();
    assert_eq!(
        json(&dir.path().join("same/contrasts.json"))[0]["candidate"],
        "frequency (A/A)"
    );
}

#[test]
fn what_is_no_solver_is_refused_before_anything_is_written() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("notes.txt"), "").unwrap();
    for (candidate, message) in [
        ("dp-ful", "did you mean `dp-full`?"),
        ("missing.c", "there is no file missing.c"),
        ("notes.txt", "notes.txt is no .c, .cpp, .rs"),
        ("cube-dp", "another solver of cubes"),
        ("dp-full@g++ -m32", "cannot load"),
        ("bitscan@g++ -O2", "does not exist in the build g++ -O2"),
    ] {
        assert_contains(
            &stderr(
                &why(dir.path(), ["frequency", candidate], "run")
                    .assert()
                    .code(1),
            ),
            message,
        );
        assert!(!dir.path().join("run").exists());
    }
}

#[test]
fn an_experiment_s_contrast_takes_its_named_steps_and_then_the_automatic_ones() {
    let dir = tempdir().unwrap();
    let experiment = "sizes = [40]\nseeds = 2\niterations = 1\n[[contrast]]\nbaseline = 'frequency'\ncandidate = 'dp-full'
        steps = ['dp-full-reused', { name = 'dp-full-reused', ring = 2 }, { name = 'frequency-branchless', cause = 'instructions' }]";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    let (run, _) = record(&dir.path().join("run"));
    let steps = &run.experiment.contrasts[0].steps;
    let causes: Vec<Cause> = steps.iter().map(|step| step.cause).collect();
    assert_eq!(
        causes,
        [
            Cause::PageFaults,
            Cause::CacheMisses,
            Cause::Instructions,
            Cause::BranchMisses
        ]
    );
    assert_eq!(
        steps[2].solvers,
        [Some("frequency-branchless".into()), None].into()
    );
    let listed = &json(&dir.path().join("run/contrasts.json"))[0]["causes"];
    let kinds = [0, 1, 2, 3].map(|place| &listed[place]["kind"]);
    assert_eq!(kinds, ["intervention"; 4]);
    assert_eq!(listed[4]["cause"], "unexplained");
}

#[test]
fn json_and_a_limit_serve_a_script() {
    let dir = tempdir().unwrap();
    // The two differ some fifty-fold, so that no noise can turn this round.
    let ask = |solvers, out| {
        let mut command = why(dir.path(), solvers, out);
        command.args(["--counters", "none", "--json", "--fail-if-slower", "1.1"]);
        command
    };
    let slower = ask(["bitscan", "dp-full"], "slower").assert().code(3);
    assert_contains(&stderr(&slower), "above the limit of 1.1");
    let printed: serde_json::Value = serde_json::from_str(&stdout(&slower)).unwrap();
    assert_eq!(printed, json(&dir.path().join("slower/contrasts.json"))[0]);
    ask(["dp-full", "bitscan"], "faster").assert().success();

    let refused = why(dir.path(), ["frequency", "dp-full"], "flags")
        .args(["--flags", "-O3"])
        .assert()
        .code(1);
    assert_contains(&stderr(&refused), "are for solvers in files");
}

#[test]
#[ignore = "needs a C compiler and binutils"]
fn the_clock_is_sampled_without_valgrind_in_included_files_and_namesakes_are_told_apart() {
    let dir = tempdir().unwrap();
    let planted = workspace().join("experiments/planted");
    for (folder, source) in [("old", "plain.c"), ("new", "instructions.library.c")] {
        let folder = dir.path().join(folder);
        fs::create_dir(&folder).unwrap();
        fs::copy(planted.join(source), folder.join("body.h")).unwrap();
        fs::write(folder.join("sol.c"), "#include \"body.h\"\n").unwrap();
    }
    why(dir.path(), ["old/sol.c", "new/sol.c"], "run")
        .args(["--counters", "none", "--flags", "-O1 '-DWORDS=a b'"])
        .assert()
        .success();
    let (run, _) = record(&dir.path().join("run"));
    let solver = run.solver("new/sol.c").unwrap();
    assert_eq!(
        solver.external.as_ref().unwrap().flags,
        ["-O1", "-DWORDS=a b"]
    );
    let mut profiles = run.time_profiles.iter();
    let profile = profiles
        .find(|each| each.scene.solver == "new/sol.c")
        .unwrap();
    // Nearly all of that line's time is in the C library.
    let mut lines = profile.lines.iter();
    let line = lines
        .find(|line| line.source.text.contains("snprintf"))
        .unwrap();
    assert_eq!(line.source.file, "new/body.h");
    assert!(line.ticks.all() > 0.2 * profile.total.all());
    assert!(!profile.has_threads);
}

#[test]
#[ignore = "needs Python"]
fn a_slow_solver_does_not_make_why_repeat_its_matrix() {
    let dir = tempdir().unwrap();
    let slow = workspace().join("experiments/languages/dp_rolling.py");
    why(dir.path(), ["dp-rolling", slow.to_str().unwrap()], "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    let (run, _) = record(&dir.path().join("run"));
    assert!(!run.part("main").unwrap().repeat_matrix);
}

#[test]
#[ignore = "needs a C compiler"]
fn a_quick_solver_keeps_its_decoys_beside_a_slow_one() {
    const SEEDS: usize = 4;
    let dir = tempdir().unwrap();
    let mut experiment = format!(
        "solvers = ['quick', 'slow']\nsizes = [200]\ndensities = [0.5]\nseeds = {SEEDS}\n\
         iterations = 2\n"
    );
    // Each logs the first row of every matrix of that size.
    for (name, nap_us) in [("quick", 0), ("slow", 25_000)] {
        let logging = format!(
            r#"if (rows == 200) {{
                int usleep(unsigned);
                FILE *log = fopen("{name}.log", "a");
                for (size_t col = 0; col < cols; col++) fputc('0' + cells[col], log);
                fputc('\n', log);
                fclose(log);
                usleep({nap_us});
            }}"#
        );
        experiment += &write_solver(dir.path(), name, &logging);
    }
    profile(dir.path(), &experiment, "run")
        .args(["--counters", "none", "--no-report"])
        .assert()
        .success();
    let matrices_in = |log: &str| {
        let log = fs::read_to_string(dir.path().join(log)).unwrap();
        log.lines().collect::<BTreeSet<_>>().len()
    };
    assert_eq!(matrices_in("slow.log"), SEEDS);
    assert!(matrices_in("quick.log") > SEEDS, "it met no decoy");
}

#[test]
#[cfg(target_arch = "x86_64")]
#[ignore = "needs a C compiler, binutils and Valgrind"]
fn a_string_instruction_counts_once_at_its_line() {
    let dir = tempdir().unwrap();
    let plain = workspace().join("experiments/planted/plain.c");
    let source = format!(
        r#"#define maxsq_solve inner
        #include {plain:?}
        #undef maxsq_solve
        static char table[20000];
        size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {{
            char *at = table;
            size_t bytes = sizeof table;
            __asm__ volatile("rep stosb" : "+D"(at), "+c"(bytes) : "a"(0) : "memory");
            return inner(cells, rows, cols, prepared);
        }}"#
    );
    fs::write(dir.path().join("wipe.c"), source).unwrap();
    why(dir.path(), ["frequency", "wipe.c"], "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let (run, _) = record(&dir.path().join("run"));
    let mut lines = run.profile("wipe.c").unwrap().lines.iter();
    let line = lines.find(|line| line.source.text.contains("stosb"));
    let costs = line.unwrap().costs;
    // The first byte is no repeat.
    assert_eq!(costs.string_repeats, 19_999);
    assert!(costs.instructions < 10, "{costs:?}");
}

#[test]
#[ignore = "needs a C compiler"]
fn threads_are_noticed_and_may_be_given_cpus() {
    let dir = tempdir().unwrap();
    let plain = workspace().join("experiments/planted/plain.c");
    let source = format!(
        "#define maxsq_solve inner\n#include {plain:?}\n#undef maxsq_solve\n#include <pthread.h>
        struct job {{ const uint8_t *cells; size_t rows, cols, side; }};
        static void *work(void *given) {{
            struct job *job = given;
            job->side = inner(job->cells, job->rows, job->cols, 0);
            return 0;
        }}
        size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {{
            struct job job = {{ cells, rows, cols, 0 }};
            pthread_t thread;
            pthread_create(&thread, 0, work, &job);
            size_t side = inner(cells, rows, cols, prepared);
            pthread_join(thread, 0);
            return side > job.side ? side : job.side;
        }}"
    );
    fs::write(dir.path().join("two.c"), source).unwrap();
    for (threads, is_crowded) in [("1", true), ("2", false)] {
        let done = why(dir.path(), ["frequency", "two.c"], threads)
            .args(["--counters", "none", "--threads", threads])
            .assert()
            .success();
        let text = stdout(&done).replace('\n', " ");
        assert_eq!(text.contains("two.c starts threads"), is_crowded, "{text}");
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn a_solver_that_does_not_work_in_its_calls_gets_no_ratio() {
    let dir = tempdir().unwrap();
    let plain = workspace().join("experiments/planted/plain.c");
    for (name, prepared, message) in [
        ("memo", "SIZE_MAX", "times as quick as its first"),
        ("early", "inner(cells, rows, cols, 0)", "to be believed"),
    ] {
        let source = format!(
            "#define maxsq_solve inner\n#include {plain:?}\n#undef maxsq_solve
            void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols) {{
                size_t *side = malloc(sizeof *side);
                *side = {prepared};
                return side;
            }}
            size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {{
                size_t *side = prepared;
                return *side = *side == SIZE_MAX ? inner(cells, rows, cols, 0) : *side;
            }}"
        );
        let file = format!("{name}.c");
        fs::write(dir.path().join(&file), source).unwrap();
        let failed = why(dir.path(), ["frequency", &file], name).assert().code(1);
        assert_contains(&stderr(&failed), message);
        assert_eq!(stdout(&failed), "");
        assert!(record(&dir.path().join(name)).1.is_empty());
    }
}

#[test]
#[ignore = "needs a C compiler, binutils and Valgrind"]
fn the_heap_is_kept_for_any_solver_and_its_lines_are_counted() {
    let dir = tempdir().unwrap();
    let planted = workspace().join("experiments/planted/page-faults.c");
    why(dir.path(), ["dp-full", planted.to_str().unwrap()], "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    let faults = |solver: &str| {
        let timed = samples.iter().filter(|sample| {
            &*sample.solver == solver && sample.source == Source::Native && &*sample.part == "main"
        });
        timed
            .map(|sample| sample.metric(metric::PAGE_FAULTS).unwrap())
            .collect::<Vec<_>>()
    };
    assert!(
        faults("page-faults.c")
            .iter()
            .all(|&faults| faults >= 187.0)
    );
    assert_eq!(
        faults("page-faults.c[heap=kept]")
            .iter()
            .filter(|&&faults| faults < 5.0)
            .count(),
        48
    );
    for (solver, text) in [
        ("page-faults.c", "cells[i * cols + j]"),
        ("dp-full", "current.store(j + 1"),
    ] {
        let lines = &run.profile(solver).unwrap().lines;
        assert_contains(
            &lines
                .iter()
                .max_by_key(|line| line.costs.l1d_misses)
                .unwrap()
                .source
                .text,
            text,
        );
    }
    let stored = fs::read_to_string(dir.path().join("run/run.json")).unwrap();
    assert!(!stored.contains("experiments/planted"));
}

#[test]
#[ignore = "needs a C compiler, binutils and Valgrind"]
fn rust_source_is_placed_and_annotated_like_c() {
    let dir = tempdir().unwrap();
    let source = workspace().join("experiments/own-solver/one_row.rs");
    why(dir.path(), ["frequency", source.to_str().unwrap()], "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    assert_eq!(code_offsets(&samples, "one_row.rs").len(), 4);
    assert!(
        run.profile("one_row.rs")
            .unwrap()
            .lines
            .iter()
            .any(|line| line.source.text.contains(".min("))
    );
}

#[test]
#[ignore = "needs a C compiler"]
fn a_faulty_solver_gets_the_message_that_profile_gives() {
    let dir = tempdir().unwrap();
    for (name, fault, message) in [
        ("typo", "oops;", "typo.c failed to compile"),
        ("crash", "abort();", "crash.c crashed"),
        ("wrong", "best = 1;", "wrong.c answered wrongly"),
    ] {
        write_solver(dir.path(), name, fault);
        let failed = why(dir.path(), ["frequency", &format!("{name}.c")], name)
            .args(["--counters", "none"])
            .assert()
            .code(1);
        assert_contains(&stderr(&failed), message);
        assert_eq!(record(&dir.path().join(name)).0.failures.len(), 1);
        assert_eq!(
            json(&dir.path().join(name).join("contrasts.json")),
            serde_json::json!([])
        );
    }
}

/// Each folder is a run of `maxsq why plain.c NAME.c --seeds 12` on experiments/planted.
#[test]
fn recorded_runs_of_the_planted_solvers_get_their_cause_and_their_line() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/planted");
    let mut found = Vec::new();
    for entry in fs::read_dir(fixtures).unwrap() {
        let dir = entry.unwrap().path();
        let planted = dir.file_stem().unwrap().to_str().unwrap();
        let contrast = splits(&Dataset::read(&dir).unwrap())[0].as_json();
        if planted == "plain" {
            assert!(contrast["largest_cause"].is_null(), "{contrast}");
            assert!(contrast["line"].is_null(), "{contrast}");
            continue;
        }
        assert_eq!(contrast["largest_cause"], planted, "{contrast}");
        assert_contains(contrast["line"]["text"].as_str().unwrap(), "planted");
        found.push(planted.to_owned());
    }
    for cause in Cause::ALL {
        let is_planted = found.iter().any(|name| name == cause.name());
        assert_eq!(is_planted, cause != Cause::Unexplained, "{cause:?}");
    }
}

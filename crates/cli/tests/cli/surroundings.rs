//! Troubles around a solver are laid at the right door.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};

use maxsq_record::{FailureKind, Source, flag, metric};
use tempfile::tempdir;

use crate::support::*;

const SMALL: &str =
    "sizes = [400]\ndensities = [0.5]\nseeds = 2\niterations = 2\nrepeat_matrix = true\n";

const NO_LOCKS: &str =
    "#include <errno.h>\nint flock(int file, int how) { errno = ENOSYS; return -1; }";

/// PATH with `dir` before the rest.
fn path_with(dir: &Path) -> String {
    format!("{}:{}", dir.display(), std::env::var("PATH").unwrap())
}

fn shared_library(dir: &Path, name: &str, source: &str) -> PathBuf {
    fs::write(dir.join("shim.c"), source).unwrap();
    assert_cmd::Command::new("cc")
        .current_dir(dir)
        .args(["-shared", "-fPIC", "shim.c", "-o", name])
        .assert()
        .success();
    dir.join(name)
}

#[test]
#[ignore = "needs a C compiler"]
fn a_solver_that_writes_to_its_input_is_the_one_that_is_blamed() {
    let dir = tempdir().unwrap();
    // The second leaves small matrices alone, and so passes the first check.
    let always = write_solver(dir.path(), "always", "((uint8_t *)cells)[0] = 0;");
    let late = write_solver(
        dir.path(),
        "late",
        "if (rows == 400) memset((void *)cells, 1, 30 * cols);",
    );
    let experiment =
        format!("{SMALL}solvers = ['always', 'late', 'dp-rolling', 'frequency']\n{always}{late}");
    let failed = profile(dir.path(), &experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .code(1);
    assert_contains(&stderr(&failed), "late wrote to its input");
    let (run, samples) = record(&dir.path().join("run"));
    let failures: Vec<_> = run
        .failures
        .iter()
        .map(|failure| (&*failure.solver, failure.kind))
        .collect();
    assert_eq!(
        failures,
        [
            ("always", FailureKind::WroteInput),
            ("late", FailureKind::WroteInput)
        ]
    );
    assert_eq!(samples.len(), 3 * 4);
}

#[test]
#[ignore = "needs a C compiler and Valgrind"]
#[cfg(target_arch = "x86_64")]
fn an_instruction_that_valgrind_lacks_is_no_crash() {
    let dir = tempdir().unwrap();
    // Every x86-64 processor has this form of `enter`, and Valgrind has not.
    let rare = write_solver(
        dir.path(),
        "rare",
        r#"__asm__ volatile("sub $128, %rsp; enter $0, $1; leave; add $128, %rsp");"#,
    );
    let experiment = format!("{SMALL}solvers = ['rare', 'frequency']\n{rare}");
    let done = profile(dir.path(), &experiment, "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    assert_contains(
        &stderr(&done),
        "Valgrind could not count rare: it does not know one of the instructions",
    );
    let (run, samples) = record(&dir.path().join("run"));
    let rows = |solver: &str, source| {
        samples
            .iter()
            .filter(|sample| &*sample.solver == solver && sample.source == source)
            .count()
    };
    assert!(run.complete && run.failures.is_empty());
    assert_eq!(
        [
            rows("rare", Source::Native),
            rows("rare", Source::Valgrind),
            rows("frequency", Source::Valgrind)
        ],
        [4, 0, 2]
    );
}

#[test]
fn when_valgrind_runs_out_of_memory_the_model_stands_in_and_the_run_ends() {
    let dir = tempdir().unwrap();
    let mock = "case \"$*\" in *--version*) echo valgrind-3.19.0 ;; *) echo \"Valgrind's memory management: out of memory\" >&2; exit 1 ;; esac";
    write_script(&dir.path().join("valgrind"), mock);
    let done = profile(dir.path(), SMALL, "run")
        .args(["--counters", "valgrind"])
        .env("PATH", path_with(dir.path()))
        .assert()
        .success();
    assert_contains(&stderr(&done), "it ran out of memory");
    assert_whole(&dir.path().join("run"), 4 * 4 + 3 * 2);
    let samples = record(&dir.path().join("run")).1;
    assert_eq!(
        samples
            .iter()
            .filter(|sample| sample.source == Source::Model
                && sample.metric(metric::L1D_MISSES) > Some(0.0))
            .count(),
        6
    );
    assert!(dir.path().join("run/report.html").exists());
}

#[test]
#[ignore = "needs two CPUs, 2 GB of memory and a C compiler"]
fn valgrind_runs_beside_itself_but_never_beside_a_timed_call() {
    let dir = tempdir().unwrap();
    // Each waits for another to start, and tells how many calls have been timed by then.
    let mock = r#"case "$*" in *--version*) echo valgrind-3.19.0; exit ;; esac
        grep -c native run/samples.csv >>timed
        for _ in $(seq 600); do [ "$(wc -l <timed)" -lt 2 ] && sleep 0.1; done
        [ "$(wc -l <timed)" -lt 2 ] && touch alone
        sleep 0.5
        grep -c native run/samples.csv >>timed
        exit 1"#;
    write_script(&dir.path().join("valgrind"), mock);
    // Without locks it does not see the runs of other tests, whose CPUs it would leave alone.
    let no_locks = shared_library(dir.path(), "no-locks.so", NO_LOCKS);
    profile(dir.path(), SMALL, "run")
        .args(["--counters", "valgrind", "--repeat", "2", "--no-report"])
        .env("LD_PRELOAD", no_locks)
        .env("PATH", path_with(dir.path()))
        .assert()
        .success();
    assert!(!dir.path().join("alone").exists());
    let timed = fs::read_to_string(dir.path().join("timed")).unwrap();
    assert_eq!(timed.lines().collect::<Vec<_>>(), ["16"; 4]);
    assert_whole(&dir.path().join("run"), 2 * 16 + 3 * 2);
}

#[test]
#[ignore = "needs g++"]
fn a_wrapped_compiler_works_and_an_exception_keeps_its_text() {
    let dir = tempdir().unwrap();
    write_script(&dir.path().join("wrap"), "exec \"$@\"");
    let source = "#include <stdexcept>\n#include \"maxsq.h\"\nsize_t maxsq_solve(const uint8_t *, size_t, size_t, void *) { throw std::range_error(\"row 7 is too short\"); }";
    fs::write(dir.path().join("throws.cpp"), source).unwrap();
    let experiment = format!(
        "{SMALL}builds = ['wrap g++ -O2']\nsolvers = ['frequency', 'throws']\n[[external]]\nname = 'throws'\nsource = 'throws.cpp'\ncompiler = 'wrap g++'"
    );
    profile(dir.path(), &experiment, "run")
        .args(["--counters", "none"])
        .env("PATH", path_with(dir.path()))
        .assert()
        .code(1);
    let (run, samples) = record(&dir.path().join("run"));
    assert_eq!(
        (run.failures.len(), run.failures[0].kind, samples.len()),
        (1, FailureKind::Crash, 8)
    );
    assert_contains(&run.failures[0].detail, "row 7 is too short");
    assert_contains(
        run.solvers[0]
            .external
            .as_ref()
            .unwrap()
            .compiler
            .as_ref()
            .unwrap(),
        "g++",
    );
}

#[test]
#[ignore = "needs a C compiler"]
fn a_file_system_without_locks_still_admits_one_writer() {
    let dir = tempdir().unwrap();
    let shim = shared_library(dir.path(), "no-locks.so", NO_LOCKS);
    let run = |out: &str| {
        profile(dir.path(), SMALL, out)
            .args(["--counters", "none", "--resume"])
            .env("LD_PRELOAD", &shim)
            .assert()
    };
    run("run").success();
    assert_whole(&dir.path().join("run"), 16);
    assert!(!dir.path().join("run/writer.lock").exists());
    fs::write(dir.path().join("run/writer.lock"), "").unwrap();
    assert_contains(&stderr(&run("run").code(1)), "remove that file");
    assert_eq!(
        record(&dir.path().join("run"))
            .0
            .machine
            .environment
            .unwrap()
            .preloaded,
        ["no-locks.so"]
    );
}

#[test]
fn another_allocator_setting_is_never_pooled_and_is_named() {
    let dir = tempdir().unwrap();
    let run = |out: &str, more: &[&str], arenas: &str| {
        profile(dir.path(), SMALL, out)
            .args(["--counters", "none", "--no-report"])
            .args(more)
            .env("MALLOC_ARENA_MAX", arenas)
            .assert()
    };
    run("a", &["--shard", "1/2"], "1").success();
    run("b", &["--shard", "2/2"], "2").success();
    run("c", &[], "2").success();
    let refusals = [
        run("a", &["--shard", "1/2", "--resume"], "2").code(1),
        maxsq(dir.path())
            .args(["merge", "a", "b", "--out", "both"])
            .assert()
            .code(1),
    ];
    for refusal in refusals {
        assert_contains(&stderr(&refusal), "settings.MALLOC_ARENA_MAX");
    }
    maxsq(dir.path())
        .args(["compare", "a", "c", "--out", "side-by-side"])
        .assert()
        .success();
    assert_contains(
        &json(&dir.path().join("side-by-side/comparison.json"))["warnings"].to_string(),
        "MALLOC_ARENA_MAX=1 on a",
    );
}

#[test]
#[ignore = "needs a C compiler"]
fn a_call_that_was_away_is_taken_again_unless_it_always_is() {
    let dir = tempdir().unwrap();
    let nap = "int usleep(unsigned);";
    let once = write_solver(
        dir.path(),
        "once",
        &format!("{nap} static int calls; if (rows == 800 && ++calls == 2) usleep(400000);"),
    );
    let always = write_solver(
        dir.path(),
        "always",
        &format!("{nap} if (rows == 800) usleep(40000);"),
    );
    let experiment = format!(
        "sizes = [800]\ndensities = [0.5]\nseeds = 1\niterations = 1\nsolvers = ['frequency', 'once', 'always']\n{once}{always}"
    );
    profile(dir.path(), &experiment, "run")
        .args(["--counters", "none", "--no-report"])
        .assert()
        .success();
    let samples = record(&dir.path().join("run")).1;
    let sample = |solver: &str| {
        samples
            .iter()
            .find(|sample| &*sample.solver == solver)
            .unwrap()
    };
    // On a busy machine the later attempts may be switched out too.
    assert!(sample("once").flagged(flag::RETAKEN) || sample("once").flagged(flag::DESCHEDULED));
    assert!(sample("once").metric(metric::WALL_NS) < Some(4e8));
    assert!(sample("always").flagged(flag::DESCHEDULED));
}

#[test]
#[ignore = "needs a C compiler, glibc 2.35 and transparent huge pages"]
fn an_allocator_that_asks_for_huge_pages_spares_no_solver_its_faults() {
    let dir = tempdir().unwrap();
    let solvers = "['dp-full', 'dp-full-huge', 'flat']";
    let table = "size_t bytes = rows * cols * 4; volatile char *own = malloc(bytes);\n\
                 for (size_t at = 0; at < bytes; at += 64) own[at] = 1;\n\
                 free((void *)own);";
    let flat = write_solver(dir.path(), "flat", table);
    let experiment = format!(
        "sizes = [1500]\ndensities = [0.5]\nseeds = 1\niterations = 2\nsolvers = {solvers}\n{flat}"
    );
    let done = profile(dir.path(), &experiment, "run")
        .args(["--counters", "none", "--no-report"])
        .env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")
        .assert()
        .success();
    assert_contains(&stderr(&done), "Huge pages are refused");
    let (run, samples) = record(&dir.path().join("run"));
    let pages = (1500 * 1500 * 4 / run.machine.page_bytes.unwrap()) as f64;
    for sample in samples {
        let share = sample.metric(metric::PAGE_FAULTS).unwrap() / pages;
        let expected = if sample.solver.starts_with("dp-full-huge") {
            0.0..0.02
        } else {
            0.99..1.02
        };
        assert!(expected.contains(&share), "{sample:?}");
    }
}

/// Runs the planted page faults with a table of under 2 MiB, and one more variable. Returns the
/// least share of the table's pages that a call faulted in, and whether the run doubts them.
fn small_table_with(dir: &Path, variable: &str, value: &str) -> (f64, bool) {
    let source = workspace().join("experiments/planted/page-faults.c");
    let experiment = format!(
        "sizes = [300]\ndensities = [0.5]\nseeds = 4\niterations = 2\nsolvers = ['table']\n\
         [[external]]\nname = 'table'\nsource = {source:?}"
    );
    let done = profile(dir, &experiment, "run")
        .args(["--counters", "none"])
        .env(variable, value)
        .assert()
        .success();
    let (run, samples) = record(&dir.join("run"));
    let pages = (8 * 300 * 300 / run.machine.page_bytes.unwrap()) as f64;
    let ours = samples.iter().filter(|sample| &*sample.solver == "table");
    let faults = ours.map(|sample| sample.metric(metric::PAGE_FAULTS).unwrap());
    let printed = stdout(&done).replace('\n', " ");
    let is_doubted = printed.contains("table has not had new memory");
    (faults.reduce(f64::min).unwrap() / pages, is_doubted)
}

#[test]
#[ignore = "needs a C compiler, glibc 2.35 and transparent huge pages"]
fn a_table_smaller_than_the_allocator_s_huge_page_is_new_in_each_call() {
    let dir = tempdir().unwrap();
    let (share, is_doubted) =
        small_table_with(dir.path(), "GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
    assert!(share > 0.95 && !is_doubted, "{share}");
}

#[test]
#[ignore = "needs a C compiler and glibc"]
fn a_run_says_so_where_the_allocator_gives_no_memory_back() {
    let dir = tempdir().unwrap();
    // As any other allocator does, it takes no notice of what glibc is told.
    let hoarder = "int __libc_mallopt(int, int);
        int mallopt(int key, int value) { return __libc_mallopt(-4, 0) && __libc_mallopt(-1, -1); }
        int malloc_trim(unsigned long pad) { return 0; }";
    fs::write(dir.path().join("hoarder.c"), hoarder).unwrap();
    assert_cmd::Command::new("cc")
        .current_dir(dir.path())
        .args(["-shared", "-fPIC", "hoarder.c", "-o", "hoarder.so"])
        .assert()
        .success();
    let library = dir.path().join("hoarder.so");
    let (share, is_doubted) = small_table_with(dir.path(), "LD_PRELOAD", library.to_str().unwrap());
    assert!(share < 0.1 && is_doubted, "{share}");
}

#[test]
#[ignore = "needs taskset"]
fn a_run_keeps_to_the_cpus_that_it_is_given() {
    let dir = tempdir().unwrap();
    let last = maxsq_counters::affinity::allowed()
        .pop()
        .unwrap()
        .to_string();
    fs::write(
        dir.path().join("e.toml"),
        format!("{SMALL}solvers = ['frequency', {{ name = 'bitscan', threads = 2 }}]"),
    )
    .unwrap();
    let done = assert_cmd::Command::new("taskset")
        .current_dir(dir.path())
        .args([
            "-c",
            &last,
            env!("CARGO_BIN_EXE_maxsq"),
            "profile",
            "e.toml",
            "--allow-debug-build",
            "--skip-machine",
            "--counters",
            "none",
            "--out",
            "run",
        ])
        .assert();
    done.success();
    assert_whole(&dir.path().join("run"), 12);
    assert_contains(
        &record(&dir.path().join("run")).0.notes.join(" "),
        "2 threads share 1 CPU",
    );
}

#[test]
fn runs_at_once_take_a_cpu_each_or_say_that_they_share_one() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let telling = "grep Cpus_allowed_list /proc/self/status >cpu; mv cpu \"$RUN.cpu\"; sleep 100";
    write_script(&dir.join("tells"), telling);
    let experiment = format!("{SMALL}[[external]]\nname = 'tells'\ncommand = ['./tells']");
    let names = ["first", "second"];
    let runs = names.map(|name| {
        let maxsq = profile(dir, &experiment, name);
        let run = std::process::Command::new(maxsq.get_program())
            .args(maxsq.get_args())
            .arg("--counters=none")
            .current_dir(dir)
            .envs([("TMPDIR", dir), ("RUN", Path::new(name))])
            .stderr(std::process::Stdio::null())
            .spawn();
        waits_for(|| dir.join(format!("{name}.cpu")).exists());
        run
    });
    for mut run in runs.into_iter().flatten() {
        run.kill().unwrap();
        run.wait().unwrap();
    }
    let cpus = names.map(|name| fs::read_to_string(dir.join(format!("{name}.cpu"))).unwrap());
    let says_so = |name: &&str| {
        let notes = record(&dir.join(name)).0.notes;
        notes.concat().contains("timing on the same CPU")
    };
    // The runs of other tests may hold any CPU.
    assert!(cpus[0] != cpus[1] || names.iter().any(says_so), "{cpus:?}");
}

//! What a run records for the cures, from real code. No test here judges a time.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use std::fs;
use std::path::Path;

use maxsq_record::{Costs, Run, Sample, metric};
use tempfile::tempdir;

use crate::support::*;

/// `BODY` adds up `size` bytes, which are 0 or 1.
const WORKLOAD: &str = "#include <stdint.h>
#include <stdlib.h>
#include <string.h>
static size_t size;
void *maxsq_input(size_t wanted, uint64_t seed) {
    uint8_t *bits = malloc(size = wanted);
    srand(seed);
    for (size_t i = 0; i < size; i++) bits[i] = rand() & 1;
    return bits;
}
static uint32_t zero(void) { return 0; }
static uint32_t one(void) { return 1; }
uint32_t (*values[2])(void) = {zero, one};
volatile uint32_t divisor = 1;
uint64_t maxsq_run(void *input) {
    uint8_t *bits = input;
    uint32_t sum = 0;
    BODY
    return sum;
}
";

/// A contrast of `a` and `b` on 65,536 bytes.
fn contrast(dir: &Path, bodies: [&str; 2], counters: &str) -> (Run, Vec<Sample>) {
    let mut experiment = String::from(
        "caches = [{ kib = 32, ways = 8 }, { kib = 512, ways = 8 }, { kib = 8192, ways = 16 }]\n\
         [[contrast]]\nbaseline = 'a'\ncandidate = 'b'\nsizes = [65536]\nseeds = 2\niterations = 1\n",
    );
    for (name, body) in ["a", "b"].into_iter().zip(bodies) {
        fs::write(
            dir.join(format!("{name}.c")),
            WORKLOAD.replace("BODY", body),
        )
        .unwrap();
        experiment +=
            &format!("[[external]]\nname = '{name}'\nsource = '{name}.c'\nflags = ['-O3']\n");
    }
    profile(dir, &experiment, "run")
        .args(["--counters", counters])
        .assert()
        .success();
    record(&dir.join("run"))
}

fn total(run: &Run, solver: &str) -> Costs {
    run.profile(solver).unwrap().total
}

#[test]
#[ignore = "needs a C compiler"]
fn a_table_on_the_stack_is_as_new_as_one_on_the_heap() {
    let dir = tempdir().unwrap();
    let work = "for (size_t i = 0; i < size; i++) table[i] = bits[i];\n\
        for (size_t i = 0; i < size; i++) sum += table[i];";
    let on_stack = format!("volatile uint64_t table[size];\n{work}");
    let on_heap =
        format!("volatile uint64_t *table = malloc(8 * size);\n{work} free((void *)table);");
    let (_, samples) = contrast(dir.path(), [&on_stack, &on_heap], "none");
    let pages = (8 << 16) as f64 / maxsq_counters::page_bytes().unwrap() as f64;
    for (solver, expected) in [
        ("a", pages),
        ("b", pages),
        ("a[heap=kept]", 0.0),
        ("b[heap=kept]", 0.0),
    ] {
        let sample = samples.iter().find(|it| &*it.solver == solver).unwrap();
        let faults = sample.metric(metric::PAGE_FAULTS).unwrap();
        assert!((faults - expected).abs() <= 4.0, "{solver} has {faults}");
    }
}

#[test]
#[ignore = "needs a C compiler, binutils and Valgrind"]
fn a_stride_of_a_power_of_two_conflicts_and_a_padded_one_does_not() {
    let dir = tempdir().unwrap();
    let columns = |pitch: u32| {
        format!(
            "volatile uint32_t *table = malloc(256 * {pitch} * sizeof *table); /* allocates */\n\
             for (size_t i = 0; i < size; i++) sum += table[i % 256 * {pitch} + i / 256] = bits[i];\n\
             free((void *)table);"
        )
    };
    let (run, _) = contrast(dir.path(), [&columns(1040), &columns(1024)], "valgrind");
    for level in [
        |costs: Costs| costs.l1d_conflicts,
        |costs: Costs| costs.l2_conflicts,
    ] {
        let [padded, plain] = ["a", "b"].map(|name| level(total(&run, name)).unwrap().in_sets);
        assert!(padded < 1000 && plain > 55_000, "{padded} and {plain}");
    }
    let lines = run.profile("b").unwrap().lines.iter();
    let asking: Vec<_> = lines
        .filter(|line| line.costs.memory_requests > 0)
        .collect();
    assert_eq!(asking.len(), 1);
    assert_contains(&asking[0].source.text, "allocates");
}

#[test]
#[ignore = "needs a C compiler, binutils and Valgrind"]
fn vectors_divisions_indirect_calls_and_callees_are_told_apart() {
    let dir = tempdir().unwrap();
    let vectorised = "for (size_t i = 0; i < size; i++) sum += bits[i];";
    let scalar = "static uint8_t copy[1 << 16];\n\
        void *(*volatile move)(void *, const void *, size_t) = memcpy;\n\
        for (size_t i = 0; i < size; i += 64) move(copy, bits, 8192);\n\
        for (size_t i = 0; i < size; i++) sum += values[bits[i]]() / divisor;";
    let (run, _) = contrast(dir.path(), [vectorised, scalar], "valgrind");
    let [vectorised, scalar] = ["a", "b"].map(|name| total(&run, name));
    assert!(vectorised.vector_instructions.unwrap() >= 65_536 / 16);
    assert_eq!(
        (vectorised.divisions, scalar.divisions),
        (Some(0), Some(65_536))
    );
    assert_eq!(scalar.vector_instructions, Some(0));
    assert!((30_000..35_000).contains(&scalar.indirect_misses));
    let sampled = run
        .time_profiles
        .iter()
        .find(|it| it.scene.solver == "b")
        .unwrap();
    // Some processors' memcpy goes on in a function that has no name.
    let is_copy = |name: &String| name == "memcpy" || name == "libc.so";
    assert!(sampled.callees.keys().any(is_copy), "{:?}", sampled.callees);
}

#[test]
fn the_size_is_kept_after_an_edit_and_a_change_of_it_is_said() {
    let dir = tempdir().unwrap();
    let write = |largest: &str| {
        let source = format!(
            "#[no_mangle] pub extern \"C\" fn maxsq_input(size: usize, seed: u64) -> Box<[u64; 2]> {{\n\
             assert!(size <= {largest}); Box::new([size as u64, seed]) }}\n\
             #[no_mangle] pub extern \"C\" fn maxsq_run(input: &[u64; 2]) -> u64 {{\n\
             (0..input[0]).map(|index| std::hint::black_box(index ^ input[1] << 20)).sum() }}"
        );
        fs::write(dir.path().join("a.rs"), source).unwrap();
    };
    for (largest, message) in [
        ("2048", "A pilot chose size 2048"),
        ("8192", "Size 2048 is kept"),
        (
            "1024",
            "The size is 1024, where the last `why` of these two had 2048",
        ),
    ] {
        write(largest);
        let done = maxsq(dir.path())
            .args([
                "why",
                "a.rs",
                "a.rs",
                "--allow-debug-build",
                "--skip-machine",
            ])
            .args(["--counters", "none", "--seeds", "1", "--json"])
            .assert()
            .success();
        assert_contains(&stderr(&done), message);
    }
}

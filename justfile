set positional-arguments

maxsq := "cargo run --release --"

# Run an experiment and write its report (by default, a study of a minute or two)
profile *args:
    {{ maxsq }} profile "$@"

# Run the paper's protocol in full, and judge its claims
reproduce *args:
    {{ maxsq }} profile paper "$@"

# Test the paper's explanation against its rivals
explain *args:
    {{ maxsq }} profile explain "$@"

# Test three explanations of the paper's speed-ups on sparse input (needs g++-multilib)
sparse-end *args:
    experiments/sparse-end/build.sh
    {{ maxsq }} profile experiments/sparse-end/experiment.toml "$@"

# Say which of two solvers is faster, and why: just why BASELINE CANDIDATE
why *args:
    {{ maxsq }} why "$@"

# Time each variant and layout by size with criterion: just bench [FILTER] [CRITERION OPTION]...
bench *args:
    cargo bench -p maxsq-bench --features criterion -- "$@"

# The same for an event, such as l1d_misses or page_faults: just bench-event EVENT [FILTER]...
bench-event event *args:
    export MAXSQ_EVENT="$1"; shift; cargo bench -p maxsq-bench --features criterion -- "$@"

# Repeat an experiment, and show how often its intervals and verdicts agree
coverage experiment="default" runs="8":
    {{ maxsq }} profile "$1" --repeat "$2" --out "runs/coverage-$$" && {{ maxsq }} coverage "runs/coverage-$$"

# Measure this machine, and show what it can count
doctor *args:
    {{ maxsq }} doctor "$@"

# Submit an experiment to Slurm: just slurm EXPERIMENT SHARDS OUT [SBATCH OPTION...]
slurm *args:
    cargo build --release
    scripts/slurm.sh "${CARGO_TARGET_DIR:-target}/release/maxsq" "$@"

# Run the tests that need only Rust
test *args:
    cargo test --release --workspace "$@"

# Test against a real PMU driver in QEMU (needs Debian 12)
test-pmu:
    cargo test --release --workspace --test cli pmu:: -- --ignored

# Hold every event against `perf stat` and the model, and write maxsq-counters.json (needs a PMU)
test-perf-stat:
    cargo run --release -p maxsq-counters --example against-perf-stat

# Hold the AVX-512 path against brute force, on this CPU or with --emulate in Bochs
test-avx512 *args:
    scripts/avx512.sh "$@"

# Check that `why` finds costs that were planted (needs cc, binutils, Valgrind and jq)
planted runs="10":
    cargo build --release
    scripts/planted.sh "${CARGO_TARGET_DIR:-target}/release/maxsq" "$1"

# Rebuild the reports in reports/, their checksums, and the figures that the README and the findings quote from them
figures:
    for record in reports/*/run.json; do {{ maxsq }} report "$(dirname "$record")" >/dev/null; done
    MAXSQ_REWRITE_FIGURES=1 cargo test --release --workspace --test cli -- quoted::generated committed::every_other

# Check formatting, lints and documentation
lint:
    .ci/lint

# Time `maxsq report` on made-up records of a million samples
report-scale:
    cargo build --release
    python3 scripts/report_scale.py "${CARGO_TARGET_DIR:-target}/release/maxsq"

# Print the vector solvers' ratios to their baselines: just targets [SECTION]... [FILE.map]...
targets *args:
    cargo run --release -p maxsq-bitscan --example targets -- "$@"

# Race bitscan against OpenCV (needs opencv-python-headless)
opencv *args:
    python3 scripts/opencv.py "$@"

# Race the rectangle solvers against the largestinteriorrectangle package on an image
lir *args:
    python3 scripts/lir.py "$@"

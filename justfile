set positional-arguments

maxsq := "cargo run --release --"

# Run an experiment and write its report (by default, a study of under three minutes)
profile *args:
    {{ maxsq }} profile "$@"

# Run the paper's protocol in full, and judge its claims
reproduce *args:
    {{ maxsq }} profile paper "$@"

# Test the paper's explanation against its rivals
explain *args:
    {{ maxsq }} profile explain "$@"

# Show what this machine can count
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

# Compare this machine's counts with `perf stat` (needs a PMU)
test-perf-stat:
    cargo run --release -p maxsq-counters --example against-perf-stat

# Check formatting, lints and documentation
lint:
    .ci/lint

# Run the criterion benchmarks
bench *args:
    cargo bench --workspace --bench '*' -- "$@"

# Time `maxsq report` on made-up records of a million samples
report-scale:
    cargo build --release
    python3 scripts/report_scale.py "${CARGO_TARGET_DIR:-target}/release/maxsq"

# Print bitscan's ratios to frequency and to the read pass, on hard input and MovingAI maps too
targets *maps:
    cargo run --release -p maxsq-bitscan --example targets -- "$@"

# Race bitscan against OpenCV (needs opencv-python-headless)
opencv *args:
    python3 scripts/opencv.py "$@"

# Race the rectangle solvers against the largestinteriorrectangle package on an image
lir *args:
    python3 scripts/lir.py "$@"

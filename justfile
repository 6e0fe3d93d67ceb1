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

# Test against a real PMU driver in QEMU (Debian 12; root the first time)
test-pmu:
    cargo test --release --workspace --test cli pmu:: -- --ignored

# Check formatting, lints and documentation
lint:
    .ci/lint

# Run the criterion benchmarks
bench *args:
    cargo bench --workspace --bench '*' -- "$@"

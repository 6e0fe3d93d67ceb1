#!/usr/bin/env bash
# Usage: scripts/planted.sh MAXSQ [RUNS]
#
# Asks `maxsq why` about solvers with one planted cost each, and about two copies of one solver.
# Prints how often it names that cost and its line. Needs a C compiler, Valgrind and jq.
set -euo pipefail
maxsq=$1 runs=${2:-10}
solvers=$(dirname "$0")/../experiments/planted
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for name in page-faults cache-misses branch-misses instructions plain; do
    for run in $(seq "$runs"); do
        "$maxsq" why "$solvers/plain.c" "$solvers/$name.c" --out "$scratch/$name-$run" >"$scratch/log" 2>&1 ||
            { cat "$scratch/log" >&2 && exit 1; }
    done
    jq --slurp --raw-output --arg name "$name" '
        flatten | (if $name == "plain" then null else $name end) as $right
        | "\($name).c: \($right // "no cause") in \(map(select(.largest_cause == $right)) | length) of \(length) runs, "
        + "the planted line in \(map(select(.line.text // "" | contains("planted"))) | length); "
        + "ratios \(map(.ratio.value * 100 | round / 100) | "\(min) to \(max)")"
    ' "$scratch/$name"-*/contrasts.json
done

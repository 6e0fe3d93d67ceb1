#!/usr/bin/env bash
# Usage: scripts/planted.sh MAXSQ [RUNS [FILE...]]
#
# Asks `maxsq why` about solvers with one planted cost each, and about two copies of one solver.
# Fails unless it names that cost and its line in nine runs of ten, and taking the line out closes
# most of the gap. Prints a Markdown table. Needs a C compiler, binutils, Valgrind and jq.
set -euo pipefail
maxsq=$1 runs=${2:-10}
solvers=$(dirname "$0")/../experiments/planted
files=("${@:3}")
[ ${#files[@]} -gt 0 ] || files=("$solvers"/*.c)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

ask() {
    "$maxsq" why "$solvers/plain.c" "$@" --json --out "$(mktemp -d -p "$scratch")" 2>"$scratch/log" ||
        { cat "$scratch/log" >&2 && exit 1; }
}

echo "| solver | ratio | right cause | right line | gap that goes with the line |"
echo "|---|---|---|---|---|"
status=0
for file in "${files[@]}"; do
    name=$(basename "$file")
    for _ in $(seq "$runs"); do ask "$file"; done >"$scratch/answers"

    # The line that was named most often is taken out.
    line=$(jq --slurp 'map(.line.line // 0) | group_by(.) | max_by(length)[0]' "$scratch/answers")
    cured=null
    if [ "$line" -gt 0 ] && [ "$name" != plain.c ]; then
        sed "${line}d" "$file" >"$scratch/cured.c"
        # A wrong line may be one without which the file does not compile.
        cured=$(ask "$scratch/cured.c" --counters none | jq .ratio.value) || cured=null
    fi

    jq --slurp --arg name "$name" --argjson cured "$cured" '
        def percent: . * 100 | round | "\(.)%";
        ($name | split(".")[0] | if . == "plain" then null else . end) as $cause
        | length as $runs
        | (map(.ratio.value) | add / $runs) as $ratio
        | (map(select(.largest_cause == $cause)) | length) as $causes
        | (map(select(.line.text // "" | contains("planted") == ($cause != null))) | length) as $lines
        | (if $cured then ($ratio - $cured) / ($ratio - 1) else null end) as $closed
        | {
            passes: (([$causes, $lines] | min) >= 0.9 * $runs and ($cause == null or $closed > 0.5)),
            row: ("| \($name) | \($ratio * 100 | round / 100)× | \($causes) of \($runs) "
                + "| \($lines) of \($runs) | \(if $closed then $closed | percent else "–" end) |")
        }' "$scratch/answers" >"$scratch/result"
    jq --raw-output .row "$scratch/result"
    jq --exit-status .passes "$scratch/result" >/dev/null || status=1
done
exit "$status"

#!/usr/bin/env bash
# Submits an experiment to Slurm as an exclusive job array, with a merge that follows it.
#
#   slurm.sh MAXSQ EXPERIMENT SHARDS OUT [SBATCH OPTION...]
#
# OUT must be on a file system that the nodes share. Submitting again with the same OUT resumes.
set -euo pipefail

# sbatch runs this same file on the nodes, inside OUT.
case ${1-} in
--task) exec ./maxsq profile "$2" --shard "$SLURM_ARRAY_TASK_ID/$3" --out "shard-$SLURM_ARRAY_TASK_ID" --resume --no-report "${@:4}" ;;
--merge) exec ./maxsq merge shard-* --out merged ;;
esac

fail() {
    echo "error: $1" >&2
    exit "$2"
}
[ $# -ge 4 ] || fail "usage: just slurm EXPERIMENT SHARDS OUT [SBATCH OPTION...]" 2
maxsq=$1 experiment=$2 shards=$3 out=$4
shift 4
command -v sbatch >/dev/null || fail "sbatch is not on PATH; run this on a Slurm login node" 1
[ ! -f "$experiment" ] || experiment=$(realpath -s -- "$experiment")
read -ra flags <<<"${MAXSQ_FLAGS-}"

# A mistake in the experiment shows here, and not after a wait in the queue. Memory is left for
# the nodes to judge.
if ! plan=$("$maxsq" profile "$experiment" --shard "1/$shards" --counters none --dry-run 2>&1); then
    [[ $plan == *"of memory"* ]] || fail "${plan#error: }" 1
fi
if [ -d "$out" ] && [ ! -x "$out/maxsq" ] && [ -n "$(ls -A -- "$out")" ]; then
    fail "$out is not empty; choose another OUT" 1
fi
[ ! -e "$out/merged/run.json" ] || fail "$out/merged holds a run already; choose another OUT, or remove it to merge again" 1
mkdir -p -- "$out/logs"
# Every task runs this copy, whatever is rebuilt meanwhile.
[ -x "$out/maxsq" ] || cp -- "$maxsq" "$out/maxsq"

submit() { sbatch --parsable --chdir="$(realpath -- "$out")" --open-mode=append "$@" | cut -d';' -f1; }
options=("$@")
submit_array() {
    submit --job-name=maxsq --array="1-$shards" --nodes=1 --exclusive --requeue --output=logs/shard-%a.log \
        "$@" ${options[@]+"${options[@]}"} "$0" --task "$experiment" "$shards" "${flags[@]}"
}
is_accepted() { submit_array --test-only "$@" >/dev/null 2>&1; }

# An exclusive job gets all of a node's memory only with --mem=0. But that is fatal beside
# --mem-per-cpu, overrides the environment's request, and is refused by some sites.
memory=(--mem=0)
if [ -n "${SBATCH_MEM_PER_NODE-}${SBATCH_MEM_PER_CPU-}${SBATCH_MEM_PER_GPU-}" ]; then
    memory=()
elif ! is_accepted --mem=0 && is_accepted; then
    echo "Slurm refuses --mem=0 here, so the tasks get the memory of your options or the site's default." >&2
    memory=()
fi
array=$(submit_array ${memory[@]+"${memory[@]}"})
# After any end, not only a good one: the merge then names the shards that are unfinished.
merge=$(submit --job-name=maxsq-merge --dependency="afterany:$array" --output=logs/merge.log "$@" "$0" --merge)
echo "Submitted $shards shards as job $array, and their merge as job $merge."
echo "The report will be $out/merged/report.html."

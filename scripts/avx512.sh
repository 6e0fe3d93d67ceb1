#!/usr/bin/env bash
# Holds the AVX-512 path of every vector solver against the brute-force suite.
#
#   avx512.sh [--emulate]
#
# It runs on this CPU if that has AVX-512, and otherwise, or with --emulate, in Bochs. That takes
# some minutes, and on Debian needs: apt-get install bochs bochs-term vgabios gcc libc6-dev
set -euo pipefail
cd "$(dirname "$0")/.."

TEST=(--ignored --exact avx512_is_exact --test-threads=1)
TARGET=(--release -p maxsq-bitscan --test exact)

fail() {
    echo "error: $1" >&2
    exit "${2-1}"
}

has_avx512() {
    local flag
    for flag in avx512f avx512bw avx512vl; do
        grep -qsw "$flag" /proc/cpuinfo || return
    done
}

# Bochs starts in a ROM that loads the test from a disk, so no operating system has to boot.
emulate() {
    local tool program
    for tool in bochs cc objcopy; do
        command -v "$tool" >/dev/null ||
            fail "$tool is missing; on Debian: apt-get install bochs bochs-term vgabios gcc libc6-dev"
    done
    program=$(cargo rustc "${TARGET[@]}" --message-format=json-render-diagnostics -- \
        -C target-feature=+crt-static -C relocation-model=static |
        sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')
    objcopy --strip-all "$program" "$scratch/disk"
    # Whole cylinders of 16 heads and 63 sectors.
    truncate --size=%$((16 * 63 * 512)) "$scratch/disk"
    cc -O1 -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector \
        -fcf-protection=none -mgeneral-regs-only -Wl,--build-id=none -T scripts/avx512/rom.ld \
        -DSECTORS=$(($(wc -c <"$scratch/disk") / 512)) -DARGUMENTS="$(printf '"%s",' exact "${TEST[@]}")" \
        scripts/avx512/start.S scripts/avx512/kernel.c -o "$scratch/rom"
    cp scripts/avx512/bochsrc "$scratch"
    echo "Running the suite in Bochs, which takes some minutes." >&2
    # Debian's Bochs waits in its debugger until told to continue, and exits with 1 at power-off.
    (cd "$scratch" && echo continue | TERM=vt100 bochs -q -f bochsrc 2>>log) || true
}

case "$*" in
"" | --emulate) ;;
*) fail "usage: scripts/avx512.sh [--emulate]" 2 ;;
esac
[ "$(uname -sm)" = "Linux x86_64" ] ||
    fail "this needs Linux on x86-64; elsewhere, run: cargo test ${TARGET[*]} -- ${TEST[*]}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

if [ $# -eq 0 ] && has_avx512; then
    cargo test "${TARGET[@]}" -- "${TEST[@]}" | tee "$scratch/output"
else
    emulate >"$scratch/output"
    sed -n '/^running 1 test/,/^test result/p' "$scratch/output"
fi
if ! grep -q '^test result: ok. 1 passed' "$scratch/output"; then
    [ ! -f "$scratch/log" ] || tail -n 20 "$scratch/log" >&2
    fail "the AVX-512 path did not pass the suite"
fi

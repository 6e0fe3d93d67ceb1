#!/usr/bin/env bash
# Builds the author's style of C++ as unoptimised 32-bit programs. Needs g++-multilib.
set -euo pipefail
cd "$(dirname "$0")"
sources=../../crates/measuring/foreign/cpp

mkdir -p built
for solver in frequency dp_full; do
    g++ -std=c++14 -O0 -m32 -I "$sources" -DMAXSQ_SOLVER="$solver" -DMAXSQ_RING=0 \
        "$sources/author.cpp" child.cpp -o "built/$solver"
done

#!/usr/bin/env python3
"""Time bitscan against two ways of finding the largest square with OpenCV, on one thread each.

The three take turns on the same random matrices. OpenCV gets its padding and output buffers
outside the timed region. Needs Cargo and: pip install opencv-python-headless
"""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

WORKSPACE = Path(__file__).resolve().parent.parent
TIMER = ["cargo", "run", "-q", "--release", "-p", "maxsq-bitscan", "--example", "time_bitscan"]
DENSITIES = [0.1, 0.3, 0.5, 0.7, 0.9]

Cells = NDArray[np.uint8]
T = TypeVar("T")


def random_matrix(n: int, density: float, seed: int) -> Cells:
    """The matrix that maxsq generates, inside a border of zeros."""
    draws = np.random.RandomState(seed).randint(0, 2**32, (n, n), dtype=np.uint32)
    return np.pad((draws < int(density * 2**32)).astype(np.uint8), 1)


def side_by_erosion(cells: Cells, buffers: list[Cells]) -> int:
    side, kernel = 0, np.ones((2, 2), np.uint8)
    while cv2.hasNonZero(cells):
        cv2.erode(cells, kernel, dst=buffers[side % 2])
        cells = buffers[side % 2]
        side += 1
    return side


def radius_by_distance(cells: Cells, distances: NDArray[np.float32]) -> int:
    """Half the side, rounded up. Telling odd from even would take OpenCV one more pass."""
    cv2.distanceTransform(cells, cv2.DIST_C, 3, dst=distances)
    return round(float(distances.max()))


def timed(call: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    answer = call()
    return answer, time.perf_counter() - start


def race(
    timer: subprocess.Popen[str], n: int, density: float, seed: int, calls: int
) -> list[float]:
    """Median nanoseconds a cell for bitscan, erode and distanceTransform."""
    assert timer.stdin and timer.stdout
    cells = random_matrix(n, density, seed)
    erode = partial(side_by_erosion, cells, [np.zeros_like(cells), np.zeros_like(cells)])
    distance = partial(radius_by_distance, cells, np.zeros(cells.shape, np.float32))
    rounds = []
    for _ in range(calls + 1):
        print(n, density, seed, file=timer.stdin, flush=True)
        reply = timer.stdout.readline().split()
        if not reply:
            raise BrokenPipeError
        side, own_seconds = int(reply[0]), float(reply[1])
        (eroded, erode_seconds), (radius, distance_seconds) = timed(erode), timed(distance)
        if eroded != side or radius != (side + 1) // 2:
            sys.exit(f"error: the answers differ: sides {side} and {eroded}, radius {radius}")
        rounds.append([own_seconds, erode_seconds, distance_seconds])
    # The first round faults the buffers in.
    return [statistics.median(times) * 1e9 / n**2 for times in zip(*rounds[1:], strict=True)]


def means(rows: list[list[float]]) -> list[float]:
    return [statistics.geometric_mean(column) for column in zip(*rows, strict=True)]


def print_row(name: str, figures: list[float]) -> None:
    times = "".join(f"{figure:>19.3f}" for figure in figures[:3])
    print(f"{name:<16}{times}{figures[3]:>10.1f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=5000, help="rows and columns (default: 5000)")
    parser.add_argument("--seeds", type=int, default=3, help="matrices a density (default: 3)")
    parser.add_argument("--calls", type=int, default=3, help="timed calls of each (default: 3)")
    args = parser.parse_args()
    if min(args.size, args.seeds, args.calls) < 1:
        parser.error("--size, --seeds and --calls must be at least 1")
    cv2.setNumThreads(1)
    print(f"OpenCV {cv2.__version__}; ns a cell, and the speed-up over the faster OpenCV method")
    print(f"{'':<16}{'bitscan':>19}{'erode':>19}{'distanceTransform':>19}{'speed-up':>10}")
    rows = []
    pipe = subprocess.PIPE
    with subprocess.Popen(TIMER, cwd=WORKSPACE, stdin=pipe, stdout=pipe, text=True) as timer:
        for density in DENSITIES:
            seeds = range(1, args.seeds + 1)
            times = means([race(timer, args.size, density, seed, args.calls) for seed in seeds])
            rows.append([*times, min(times[1:]) / times[0]])
            print_row(f"density {density}", rows[-1])
    print_row("geometric mean", means(rows))


if __name__ == "__main__":
    try:
        main()
    except BrokenPipeError:
        sys.exit("error: the Rust timer did not build or run, or the output was closed")

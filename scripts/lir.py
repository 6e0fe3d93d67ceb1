#!/usr/bin/env python3
"""Time maxsq's rectangle solvers against the largestinteriorrectangle package on one image.

It fails if their areas differ. The package gets the fastest call that it documents,
`lir(grid, contour)`, and all cores. Its compilation, finding the contour and decoding the image are
not timed. The Rust solvers use one thread, and their times include allocation. The package's own
benchmark mask is ext/performance_comparison/mask_3500w.png in OpenStitching/lir on GitHub.

Needs Cargo and: pip install largestinteriorrectangle opencv-python-headless
"""

import argparse
import importlib
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

WORKSPACE = Path(__file__).resolve().parent.parent
TIMER = ["cargo", "run", "-q", "--release", "-p", "maxsq-bitscan", "--example", "time_rectangles"]

Mask = NDArray[np.bool_]


@dataclass
class Call:
    area: int
    seconds: float


def time_maxsq(mask: Mask, calls: int) -> dict[str, list[Call]]:
    command = [*TIMER, "--", str(mask.shape[1]), str(calls)]
    timer = subprocess.run(
        command, cwd=WORKSPACE, input=mask.tobytes(), stdout=subprocess.PIPE, check=False
    )
    if timer.returncode != 0:
        sys.exit("error: the Rust solvers did not build or run; see above")
    timed: dict[str, list[Call]] = {}
    for line in timer.stdout.decode().splitlines():
        name, area, seconds = line.split()
        timed.setdefault(name, []).append(Call(int(area), float(seconds)))
    return timed


def contour_points(mask: Mask) -> NDArray[np.int32]:
    """The outlines of all islands and holes, found as the package's README finds them."""
    contours, _ = cv2.findContours(mask.astype(np.uint8), cv2.RETR_TREE, cv2.CHAIN_APPROX_NONE)
    return np.concatenate(contours)[:, 0, :].astype(np.int32)


def time_package(mask: Mask, contour: NDArray[np.int32] | None, calls: int) -> list[Call]:
    # Importing it compiles it, which can take a minute: not before the arguments are checked.
    package = importlib.import_module("largestinteriorrectangle")
    timed = []
    for _ in range(calls):
        start = time.perf_counter()
        _, _, width, height = package.lir(mask, contour)
        timed.append(Call(int(width) * int(height), time.perf_counter() - start))
    return timed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path)
    parser.add_argument(
        "--threshold", type=float, default=1, help="the least grey level of a one (default: 1)"
    )
    parser.add_argument("--calls", type=int, default=7, help="timed calls of each (default: 7)")
    parser.add_argument(
        "--plain", action="store_true", help="also call it without a contour; this can take hours"
    )
    args = parser.parse_args()
    if args.calls < 1:
        parser.error("--calls must be at least 1")
    grey = cv2.imread(str(args.image), cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH)
    if grey is None:
        sys.exit(f"error: cannot read {args.image} as an image")
    mask = np.ascontiguousarray(grey >= args.threshold)
    if not mask.any():
        sys.exit(f"error: no pixel reaches {args.threshold:g}; lower --threshold")

    # The first call of each is dropped: it compiles what is left, and warms the caches.
    timed = time_maxsq(mask, args.calls + 1)
    exact_area = timed["rectangle-stack"][0].area
    rivals = {"lir(grid, contour)": time_package(mask, contour_points(mask), args.calls + 1)}
    if args.plain:
        rivals["lir(grid)"] = time_package(mask, None, args.calls + 1)
    timed |= rivals
    seconds = {name: [call.seconds for call in calls[1:]] for name, calls in timed.items()}
    best_rival = min(statistics.median(seconds[name]) for name in rivals)

    print(f"{args.image.name}: {mask.shape[0]} rows, {mask.shape[1]} columns")
    print(f"{'solver':<22}{'area':>12}{'median ms':>12}{'range':>22}{'speed-up':>10}")
    for name, times in seconds.items():
        median, area = statistics.median(times), timed[name][0].area
        spread = f"{min(times) * 1e3:.2f} to {max(times) * 1e3:.2f}"
        print(f"{name:<22}{area:>12}{median * 1e3:>12.2f}{spread:>22}{best_rival / median:>10.1f}")
    if any(call.area != exact_area for calls in timed.values() for call in calls):
        sys.exit("error: the areas differ, so these times are not for the same answer")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Time `maxsq report` on made-up records of a million samples, and of a quarter of that.

The records live in a temporary folder. Every row has a time and six hardware counts.
"""

import argparse
import csv
import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

EXPERIMENT = 'claims = ["paper", "explanation"]\nsizes = [50]\nseeds = 1\niterations = 1\n'
PER_CELL = {
    "wall_ns": 3.0,
    "cycles": 9.0,
    "instructions": 12.0,
    "branches": 3.0,
    "branch_misses": 0.3,
    "l1d_misses": 0.05,
    "llc_misses": 0.01,
}
SOLVERS = 4  # The three families and the A/A twin.
SIZES = 50


@dataclass
class Spread:
    """How the samples of one solver and size multiply."""

    name: str
    densities: int
    seeds: int
    iterations: int


def spreads(samples: int) -> list[Spread]:
    each = samples // (SOLVERS * SIZES)
    return [
        Spread("iterations", 5, 5, each // 25),
        Spread("seeds", 5, each // 5, 1),
        Spread("configurations, two seeds each", each // 2, 2, 1),
        Spread("configurations, one sample each", each, 1, 1),
    ]


def write_record(template: Path, spread: Spread, folder: Path) -> None:
    run: dict[str, Any] = json.loads((template / "run.json").read_text())
    sides = [100 * step for step in range(1, SIZES + 1)]
    densities = [round((step + 0.5) / spread.densities, 6) for step in range(spread.densities)]
    seeds, iterations = range(1, spread.seeds + 1), range(1, spread.iterations + 1)
    part = run["experiment"]["parts"][0]
    part["sizes"] = [{"rows": side, "cols": side} for side in sides]
    part["densities"], part["seeds"] = densities, list(seeds)
    part["iterations"].update(min=spread.iterations, max=spread.iterations)
    run["label"] = "made up"
    run["planned_samples"] = SOLVERS * SIZES * spread.densities * spread.seeds * spread.iterations
    event = {"source": "native", "meaning": "made up", "encoding": "", "status": "ok", "detail": ""}
    run["counters"]["events"] = [{"name": name, **event} for name in PER_CELL if name != "wall_ns"]
    (folder / "run.json").write_text(json.dumps(run))

    with (template / "samples.csv").open(newline="") as file:
        row: dict[str, object] = dict(next(csv.DictReader(file)))
    noise = random.Random(1)
    with (folder / "samples.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(row)
        for side, density, seed, solver, iteration in itertools.product(
            sides, densities, seeds, part["solvers"], iterations
        ):
            row.update(solver=solver, rows=side, cols=side, density=density, batch=1)
            row.update(seed=seed, iteration=iteration)
            cells = side * side * noise.uniform(0.9, 1.1)
            row.update({name: round(rate * cells) for name, rate in PER_CELL.items()})
            writer.writerow(row.values())


def time_report(maxsq: str, folder: Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of one report."""
    start = time.perf_counter()
    child = subprocess.Popen([maxsq, "report", folder], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        sys.exit("error: maxsq report failed; see above")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maxsq", help="a release binary")
    maxsq: str = parser.parse_args().maxsq
    with tempfile.TemporaryDirectory() as name:
        experiment, template, folder = (Path(name, own) for own in ("a.toml", "real", "made-up"))
        experiment.write_text(EXPERIMENT)
        folder.mkdir()
        options = ["--counters", "none", "--no-report", "--out", str(template)]
        subprocess.run([maxsq, "profile", experiment, *options], capture_output=True, check=True)
        for samples in (250_000, 1_000_000):
            for spread in spreads(samples):
                write_record(template, spread, folder)
                seconds, megabytes = zip(*(time_report(maxsq, folder) for _ in range(3)))
                figures = f"{statistics.median(seconds):5.1f} s {max(megabytes):4.0f} MB"
                print(f"{samples:>9,} samples  {figures}  over {spread.name}", flush=True)


if __name__ == "__main__":
    main()

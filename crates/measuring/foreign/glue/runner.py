"""Serves a solution in LeetCode's form to maxsq, through the protocol for child processes.

Usage: runner.py SOURCE NAME FOLDER, where NAME is what messages call the source, and FOLDER holds
the modules that it may import. With --check first, it only compiles the source, and prints the
interpreter's path.
"""

# Running a user's code, and reporting whatever it raises, is this file's job.
# ruff: noqa: S102, BLE001

from __future__ import annotations

import builtins
import faulthandler
import gc
import importlib.util
import json
import linecache
import os
import re
import resource
import signal
import sys
import time
import traceback
import types
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

Matrix = list[list[object]]
Solve = Callable[[Matrix], Any]

# LeetCode imports these modules, and all that they hold. `builtins` restores `pow`.
OPENED = "string re collections heapq bisect copy math random itertools functools operator sys"
OPENED += " builtins typing"
# A call may fault in so many bytes that it does not hold.
STRAY_BYTES = 256 << 10
NO_FIGURE = -1
RECURSION_LIMIT = 1_000_000
CHARACTERS = ("0", "1")
INTEGERS = (0, 1)

# In CPU time. The kernel rounds the interval up to its tick, which gives 80 to 270 samples.
SAMPLING_SECONDS = 0.8
SAMPLING_INTERVAL = 0.003
# By the wall clock: no call starts after the first, and one that outlasts the second is given up.
SAMPLING_DEADLINE = 4
SAMPLING_PATIENCE = 20
STACK_HEADING = "(most recent call first):"
FRAME = re.compile(r'File "(.*)", line (\S+) in (.*)')

# Where modules are found before the solution's folder is added.
OWN_PATH = sys.path[:]
ERRORS = os.fdopen(os.dup(2), "w")


def fail(message: str) -> NoReturn:
    print(message, file=ERRORS, flush=True)
    os._exit(1)


def fail_with(error: BaseException) -> NoReturn:
    """Reports an exception with the last few frames that are not this file's."""
    sys.path[:] = OWN_PATH
    frames = traceback.extract_tb(error.__traceback__, limit=-4)
    lines = traceback.format_list([frame for frame in frames if frame.filename != __file__])
    lines += traceback.format_exception_only(type(error), error)
    if isinstance(error, RecursionError):
        lines.append(recursion_advice(error))
    fail("".join(lines))


def recursion_advice(error: RecursionError) -> str:
    depth = sum(1 for _ in traceback.walk_tb(error.__traceback__))
    limit = sys.getrecursionlimit()
    # From 3.12 on, calls that pass through C have a limit of their own.
    if sys.version_info < (3, 12) or depth >= limit - 1:
        return (
            f"It reached the recursion limit of {limit}. See that each recursion ends, remove any"
            " lower sys.setrecursionlimit, or use a smaller size."
        )
    return (
        f"It stopped at a depth of {depth}, where this Python ends recursion that passes through"
        " C, as that of @cache does. No setting raises that in 3.12 and 3.13. See that each"
        " recursion ends, keep results in a dict, or use a smaller size."
    )


def compiled(path: str, name: str) -> types.CodeType:
    with open(path, "rb") as file:
        source = file.read()
    code = compile(source, name, "exec", dont_inherit=True)
    lines = importlib.util.decode_source(source).splitlines(keepends=True)
    linecache.cache[name] = (len(source), None, lines, name)
    return code


def new_module() -> dict[str, Any]:
    """The names of a module for the solution, which has what LeetCode supplies."""
    module = sys.modules["solution"] = types.ModuleType("solution")
    names = vars(module)
    for opened in OPENED.split():
        exec(f"from {opened} import *", names)
    exec("import " + ", ".join(OPENED.split()), names)
    names["xrange"] = builtins.range
    return names


def load(code: types.CodeType, names: dict[str, Any]) -> Solve:
    exec(code, names)
    solve = solver_in(names)
    if solve is None:
        fail(
            f"No solver was found in {code.co_filename}. It needs one of these, which return the"
            " area:\n"
            "  LeetCode's form: class Solution, with def maximalSquare(self, matrix)\n"
            "  a plain function: def maximal_square(matrix)"
        )
    return solve


def solver_in(names: dict[str, Any]) -> Solve | None:
    """The method with LeetCode's name, or else the first whose name starts like it."""

    def likeness(name: str) -> int | None:
        plain = name.replace("_", "").lower()
        return len(plain) if plain.startswith("maximalsquare") else None

    def method(owner: type, name: str) -> Solve:
        return lambda matrix: getattr(owner(), name)(matrix)

    found = []
    for outer, value in names.items():
        if isinstance(value, type) and value.__module__ == "solution":
            for name in dir(value):
                if (rank := likeness(name)) is not None:
                    found.append(((outer != "Solution", rank), method(value, name)))
        elif callable(value) and (rank := likeness(outer)) is not None:
            found.append(((True, rank), value))
    return min(found, key=lambda each: each[0])[1] if found else None


def cells_for(solve: Solve) -> Sequence[object]:
    """Characters, unless only integers give the right answers on three small matrices."""
    trials = [([[0]], 0), ([[1]], 1), ([[1, 1, 0], [1, 1, 1]], 4)]

    def suits(cells: Sequence[object]) -> bool:
        try:
            return all(solve([[cells[c] for c in r] for r in rows]) == n for rows, n in trials)
        except Exception:
            return False

    return INTEGERS if not suits(CHARACTERS) and suits(INTEGERS) else CHARACTERS


def serve(path: str, name: str, folder: str) -> None:
    # The solution reads nothing, and what it prints goes nowhere.
    requests = os.fdopen(os.dup(0))
    replies = os.fdopen(os.dup(1), "w")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in range(3):
        os.dup2(nowhere, stream)

    def reply(*words: object) -> None:
        print("@maxsq", *words, file=replies, flush=True)

    folder = os.path.abspath(folder)
    # These come first, so that no file in the folder stands in for a module that we import.
    code = compiled(path, name)
    names = new_module()
    sys.path.insert(0, folder)
    sys.setrecursionlimit(RECURSION_LIMIT)
    solve = load(code, names)
    cell_of = dict(zip(CHARACTERS, cells_for(solve)))
    if sys.implementation.name == "cpython":
        # What lives now need not be searched for garbage again.
        gc.freeze()
        reply("ready", "peak", "lines")
    else:
        reply("ready", "jit")

    matrix: Matrix = []
    for request in requests:
        verb, *sizes = request.split()
        if verb == "matrix":
            rows = (requests.readline().rstrip() for _ in range(int(sizes[0])))
            del matrix
            matrix = [list(map(cell_of.__getitem__, row)) for row in rows]
            gc.collect()
            reply("ok")
        elif verb == "solve":
            start = time.perf_counter_ns()
            area = solve(matrix)
            nanoseconds = time.perf_counter_ns() - start
            reply("answer", whole(area), nanoseconds)
        elif verb == "peak":
            reply("peak", peak_bytes(code, folder, solve, matrix))
        elif verb == "lines":
            found = samples_by_line(sampled_stacks(solve, matrix), own_files(name, folder))
            # A reply is split at its spaces.
            reply("lines", json.dumps(found, separators=(",", ":")).replace(" ", r"\u0020"))


def peak_bytes(code: types.CodeType, folder: str, solve: Solve, matrix: Matrix) -> int:
    """The most that a call holds, with the tables that its modules set up beforehand."""
    sys.path.remove(folder)
    import tracemalloc  # Only CPython has it.

    sys.path.insert(0, folder)
    faulted = bytes_faulted_in(solve, [row[:] for row in matrix])
    for name, module in list(sys.modules.items()):
        if os.path.dirname(getattr(module, "__file__", None) or "/") == folder:
            del sys.modules[name]
    names = new_module()
    tracemalloc.start()
    solve = load(code, names)
    tracemalloc.reset_peak()
    solve(matrix)
    traced = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # It does not see mappings or the frames of a deep recursion.
    return traced if faulted <= 2 * traced + STRAY_BYTES else NO_FIGURE


def bytes_faulted_in(solve: Solve, matrix: Matrix) -> int:
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    solve(matrix)
    return (resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before) * resource.getpagesize()


def sampled_stacks(solve: Solve, matrix: Matrix) -> list[str]:
    """The stacks at which a timer found calls of `solve`, as faulthandler prints them.

    A handler in Python would run only at the next call or end of a loop, and blame that line.
    faulthandler runs at once. It can crash on a frame that is half made, so a fork takes the risk,
    and another carries on after it.
    """
    deadline = time.monotonic() + SAMPLING_DEADLINE
    seconds = SAMPLING_SECONDS
    with open(os.path.join(os.path.dirname(__file__), f"stacks-{os.getpid()}"), "w+") as log:
        os.unlink(log.name)
        while seconds > 0 and time.monotonic() < deadline:
            if (fork := os.fork()) == 0:
                try:
                    log_stacks(solve, matrix, log.fileno(), seconds, deadline)
                    os._exit(0)
                finally:
                    os._exit(1)
            _, status, usage = os.wait4(fork, 0)
            if os.waitstatus_to_exitcode(status) not in (0, -signal.SIGSEGV, -signal.SIGBUS):
                return []
            seconds -= usage.ru_utime + usage.ru_stime
        log.seek(0)
        return log.read().split(STACK_HEADING)[1:]


def log_stacks(solve: Solve, matrix: Matrix, log: int, seconds: float, deadline: float) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.alarm(SAMPLING_PATIENCE)
    faulthandler.register(signal.SIGPROF, log, all_threads=False)
    signal.setitimer(signal.ITIMER_PROF, SAMPLING_INTERVAL, SAMPLING_INTERVAL)
    copy: Matrix = []
    while time.process_time() < seconds and time.monotonic() < deadline:
        renew(copy, matrix)
        solve(copy)


def renew(copy: Matrix, matrix: Matrix) -> None:
    copy[:] = map(list, matrix)


def printed_path(path: str) -> str:
    """As faulthandler prints it."""
    return path.encode("ascii", "backslashreplace").decode()


def own_files(name: str, folder: str) -> dict[str, str]:
    """The paths of the solution and of the modules from its folder, by their names in a stack."""
    files = {printed_path(name): os.path.join(folder, name)}
    for module_name, module in list(sys.modules.items()):
        path = getattr(module, "__file__", None) or ""
        if path.startswith(os.path.join(folder, module_name.partition(".")[0])):
            files[printed_path(path)] = path
    return files


def samples_by_line(stacks: list[str], files: dict[str, str]) -> dict[str, object]:
    """Charges each stack to its innermost line in `files`."""
    total = 0
    counts: Counter[tuple[str, int]] = Counter()
    for stack in stacks:
        frames = FRAME.findall(stack)
        if not frames or (frames[0][0], frames[0][2]) == (printed_path(__file__), renew.__name__):
            continue
        total += 1
        file, line, _ = next((frame for frame in frames if frame[0] in files), ("", "", ""))
        if line.isdigit() and int(line) > 0:
            counts[files[file], int(line)] += 1
    lines = [{"path": path, "line": line, "count": count} for (path, line), count in counts.items()]
    return {"total": total, "lines": lines}


def whole(area: Any) -> int:
    try:
        if area == int(area):
            return int(area)
    except (TypeError, ValueError, OverflowError):
        pass
    fail(f"It returned {area!r:.100}, and must return the area as a whole number.")


def main() -> None:
    try:
        if sys.argv[1] == "--check":
            compiled(sys.argv[2], sys.argv[3])
            print(sys.executable)
        else:
            serve(*sys.argv[1:])
    except BaseException as error:
        fail_with(error)


if __name__ == "__main__":
    main()

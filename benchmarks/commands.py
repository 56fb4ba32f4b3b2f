"""The CPU time of everyday commands beside that of `import cirq_google`, each in a new process.

    python benchmarks/commands.py [--repeats N]

Each time is the least of the repeats. A first run starts with an empty cache of Numba's kernels.
The exit status is 1 if a command misses its target.
"""

import argparse
import os
import sys
import tempfile
from functools import partial

from estimate import Usage, least, measure

from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text

IMPORT, FIRST_RUN = "import cirq_google", "the first vqe run"
VQE = "vqe 2x3 --layers 3 --filling lowest -o run.json"
# For each command: what it must print, and the most time that it may take, in imports.
TARGETS = {
    "estimate 4x4": ("sublattice", 0.35),
    "compile 4x4 --device willow_pink -o job": ("manifest.json", 1.2),
    VQE: ("final circuit on qsim", 1.1),
}
MOST_SECONDS_TO_COMPILE = 4


def run(line: str, cache: str | None) -> Usage:
    """In an empty folder, which is also the cache unless one is given."""
    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache or folder}
        words = ["-m", "fermi_hubbard_cirq", *line.split()]
        return measure(words, [TARGETS[line][0]], cwd=folder, env=environment)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as cache:
        run(VQE, cache)
        jobs = {IMPORT: partial(measure, ["-c", IMPORT], [])}
        jobs |= {line: partial(run, line, cache) for line in TARGETS}
        used = least({**jobs, FIRST_RUN: partial(run, VQE, None)}, repeats)
    seconds = {name: usage.cpu_seconds for name, usage in used.items()}
    limits = {line: ratio * seconds[IMPORT] for line, (_, ratio) in TARGETS.items()}
    limits[FIRST_RUN] = seconds[VQE] + MOST_SECONDS_TO_COMPILE
    rows = [
        [
            name,
            f"{time:.2f}",
            f"{time / seconds[IMPORT]:.2f}",
            f"{limits[name] / seconds[IMPORT]:.2f}" if name in limits else "",
            f"{used[name].megabytes:,.0f}",
        ]
        for name, time in seconds.items()
    ]
    print(block_text(Table(["", "CPU seconds", "in imports", "at most", "peak MB"], rows)))
    missed = [name for name, limit in limits.items() if seconds[name] > limit]
    print(f"Missed: {'; '.join(missed)}." if missed else "Met: every target.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())

"""The time of `fermi-hubbard estimate` beside that of `import cirq`, each in a new process.

    python benchmarks/estimate.py [LATTICE] [--layers L] [--repeats N] [--release DIR]

The report has every network and architecture. Each time is the least of the repeats. The exit
status is 1 if the default case, 10x10 with 100 layers, takes more than twice as long as the import.

With --release, the peer is the same command in DIR, a checkout of release 0.1.0. The exit status is
then 1 if 32x32 takes more than a tenth of its CPU time.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from fermi_hubbard_cirq.ansatz.catalogue import networks_to_compare
from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text

TARGET_CASE, TARGET_RATIO = ("10x10", 100), 2
LARGEST, TARGET_SHARE = "32x32", 0.1


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(arguments: list[str], must_print: list[str], **options: Any) -> Usage:
    """Run Python with these arguments. The `options` are those of `subprocess.Popen`."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        command = [sys.executable, *arguments]
        process = subprocess.Popen(command, stdout=output, stderr=output, **options)
        _, status, used = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        output.seek(0)
        text = output.read()
    if status or not all(word in text for word in must_print):
        sys.exit(f"{' '.join(arguments)} failed:\n{text}")
    peak = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(seconds, used.ru_utime + used.ru_stime, peak)


def least(jobs: dict[str, Callable[[], Usage]], repeats: int) -> dict[str, Usage]:
    """The least that each job used. Taking turns shares any other load on the machine."""
    rounds = [[job() for job in jobs.values()] for _ in range(repeats)]
    runs = zip(jobs, *rounds, strict=True)
    return {name: Usage(*map(min, zip(*used, strict=True))) for name, *used in runs}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattice", nargs="?", default=TARGET_CASE[0])
    parser.add_argument("--layers", type=int, default=TARGET_CASE[1])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--release", metavar="DIR")
    options = parser.parse_args()
    words = ["estimate", options.lattice, "--layers", str(options.layers)]
    estimate = partial(measure, ["-m", "fermi_hubbard_cirq", *words])
    if options.release:
        jobs = {"release 0.1.0": partial(estimate, ["columns"], cwd=options.release)}
    else:
        jobs = {"import cirq": partial(measure, ["-c", "import cirq"], [])}
    jobs[" ".join(words)] = partial(estimate, networks_to_compare("ehv"))
    peer, ours = least(jobs, options.repeats).values()
    headings, rows = ["", "seconds", "CPU seconds", "peak MB"], []
    for name, usage in zip(jobs, (peer, ours), strict=True):
        rows.append([name, *(f"{value:.2f}" for value in usage[:2]), f"{usage.megabytes:,.0f}"])
    rows.append(["ratio", *(f"{a / b:.3g}" for a, b in zip(ours, peer, strict=True))])
    print(block_text(Table(headings, rows)))
    if options.release and options.lattice == LARGEST:
        missed = ours.cpu_seconds > TARGET_SHARE * peer.cpu_seconds
        print(f"{'Missed' if missed else 'Met'}: at most {TARGET_SHARE} of the release's time.")
        return int(missed)
    if options.release or (options.lattice, options.layers) != TARGET_CASE:
        return 0
    missed = ours.seconds > TARGET_RATIO * peer.seconds
    print(f"{'Missed' if missed else 'Met'}: at most {TARGET_RATIO} times as long as the import.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

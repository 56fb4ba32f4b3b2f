"""The time of `fermi-hubbard estimate` beside that of `import cirq`, each in a new process.

    python benchmarks/estimate.py [LATTICE] [--layers L] [--repeats N]

The report has every network and architecture. Each time is the least of the repeats. The exit
status is 1 if the default case, 10x10 with 100 layers, takes more than twice as long as the import.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.catalogue import networks_to_compare
from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text

TARGET_CASE, TARGET_RATIO = ("10x10", 100), 2


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(arguments: list[str], must_print: list[str]) -> Usage:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *arguments], stdout=output, stderr=output)
        _, status, used = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        output.seek(0)
        text = output.read()
    if status or not all(word in text for word in must_print):
        sys.exit(f"{' '.join(arguments)} failed:\n{text}")
    peak = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(seconds, used.ru_utime + used.ru_stime, peak)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattice", nargs="?", default=TARGET_CASE[0])
    parser.add_argument("--layers", type=int, default=TARGET_CASE[1])
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    estimate = ["estimate", options.lattice, "--layers", str(options.layers)]
    jobs = {
        "import cirq": (["-c", "import cirq"], []),
        " ".join(estimate): (["-m", "fermi_hubbard_cirq", *estimate], networks_to_compare("ehv")),
    }
    # Taking turns shares any other load on the machine between the two.
    rounds = [[measure(*job) for job in jobs.values()] for _ in range(options.repeats)]
    peer, ours = (Usage(*map(min, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True))
    headings, rows = ["", "seconds", "CPU seconds", "peak MB"], []
    for name, usage in zip(jobs, (peer, ours), strict=True):
        rows.append([name, *(f"{value:.2f}" for value in usage[:2]), f"{usage.megabytes:,.0f}"])
    rows.append(["ratio", *(f"{a / b:.2f}" for a, b in zip(ours, peer, strict=True))])
    print(block_text(Table(headings, rows)))
    if (options.lattice, options.layers) != TARGET_CASE:
        return 0
    missed = ours.seconds > TARGET_RATIO * peer.seconds
    print(f"{'Missed' if missed else 'Met'}: at most {TARGET_RATIO} times as long as the import.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

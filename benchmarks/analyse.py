"""The time and memory of `fermi-hubbard analyse` beside pandas adding up the same file.

    python benchmarks/analyse.py [--rows N] [--repeats N]

Both files are of 4x4, with 32 bits a shot. One has a count for each outcome, and no outcome twice.
The other has a row for each shot, and 10,000 outcomes. The exit status is 1 if on a million rows
of the first `analyse` takes more than 1.4 times as long as pandas, or 0.9 of its memory.
"""

import argparse
import random
import sys
import tempfile
from functools import partial
from pathlib import Path

from estimate import least, measure

from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text
from fermi_hubbard_cirq.model.lattice import Lattice, term_groups

TARGET_ROWS, TARGET_RATIO, TARGET_MEMORY = 1_000_000, 1.4, 0.9
SETTINGS = list(term_groups(Lattice(4, 4)))
PANDAS = """
import sys, pandas
table = pandas.read_csv(sys.argv[1], dtype={"bitstring": str})
groups = table.groupby(["setting", "bitstring"], sort=False)
print(f"{(groups['count'].sum() if 'count' in table else groups.size()).sum():,}")
"""


def write(path: Path, rows: int, *, distinct: bool) -> None:
    """Row by row: a child process starts with its parent's peak memory."""
    rng = random.Random(0)
    with path.open("w") as file:
        file.write("setting,bitstring,count\n" if distinct else "setting,bitstring,shot\n")
        for k in range(rows):
            number = k if distinct else rng.randrange(10_000 // len(SETTINGS))
            bits = number * 2654435761 % 2**32  # one to one, and well mixed
            file.write(f"{SETTINGS[k % len(SETTINGS)]},{bits:032b},{1 if distinct else k}\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=TARGET_ROWS)
    parser.add_argument("--repeats", type=int, default=3)
    options, table, missed = parser.parse_args(), [], False
    with tempfile.TemporaryDirectory() as folder:
        job, path, total = f"{folder}/job", Path(folder, "counts.csv"), [f"{options.rows:,}"]
        measure(["-m", "fermi_hubbard_cirq", "compile", "4x4", "-o", job], [])
        analyse = ["-m", "fermi_hubbard_cirq", "analyse", job, str(path)]
        jobs = {
            "pandas": partial(measure, ["-c", PANDAS, str(path)], total),
            "analyse": partial(measure, analyse, total),
        }
        for name, distinct in (("distinct outcomes", True), ("a row for each shot", False)):
            write(path, options.rows, distinct=distinct)
            peer, ours = least(jobs, options.repeats).values()
            for tool, used in zip(jobs, (peer, ours), strict=True):
                table.append([name, tool, *(f"{value:.1f}" for value in used)])
            is_slow = ours.cpu_seconds > TARGET_RATIO * peer.cpu_seconds
            missed |= distinct and (is_slow or ours.megabytes > TARGET_MEMORY * peer.megabytes)
    print(block_text(Table(["File", "read by", "seconds", "CPU seconds", "peak MB"], table)))
    if options.rows != TARGET_ROWS:
        return 0
    target = f"at most {TARGET_RATIO} times as long, in {TARGET_MEMORY} of the memory"
    print(f"{'Missed' if missed else 'Met'}: {target}.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

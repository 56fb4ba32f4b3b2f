"""The commands in a code block, and whether they print what the page shows."""

import re
import shlex

PROGRAM = "fermi-hubbard"

_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?(?![\w.]*\w)")
# Where several descents reach one minimum, rounding picks the winner.
_WINNER = re.compile(r"(?<=the best began at )[\w-]+")
# Lines that no optimiser or shot can change: the problem, and its exact solution.
_FIXED = re.compile(r"\d+x\d+.*, t = |Exact energy")


def commands(block):
    """(arguments, lines shown) for each of our commands in a `console` or `sh` block."""
    text = block.text.replace("\\\n", " ")
    if block.language == "console":
        entries = [entry.splitlines() for entry in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]
    else:
        entries = [[line] for line in text.splitlines()]
    for line, *shown in entries:
        for part in line.split("&&"):
            if part.split()[:1] == [PROGRAM]:
                yield shlex.split(part, comments=True)[1:], shown


def shows(shown, out, err="", *, figures=True):
    """Whether `shown` is all of standard output, with any lines of standard error.

    A line `...` stands for any lines. Without `figures`, numbers and column widths may differ.
    """

    def tidy(lines):
        for line in filter(str.strip, lines):
            if figures or _FIXED.match(line):
                yield line.rstrip()
            else:
                yield " ".join(
                    re.sub("-{3,}", "-", _NUMBER.sub("#", _WINNER.sub("#", line))).split()
                )

    notes = set(tidy(err.splitlines()))
    pattern = "".join(
        r"(?:.*\n)*?" if line == "..." else f"(?:{re.escape(line)}\n){'?' * (line in notes)}"
        for line in tidy(shown)
    )
    return bool(re.fullmatch(pattern, "".join(f"{line}\n" for line in tidy(out.splitlines()))))

"""Recomputing the paper's results, and setting ours beside them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

from fermi_hubbard_cirq.display.document import Block, Document, Lines, Table
from fermi_hubbard_cirq.display.document import counted as how_many
from fermi_hubbard_cirq.display.figures import Mark
from fermi_hubbard_cirq.display.markup import as_csv, as_markdown, markdown_image
from fermi_hubbard_cirq.display.text import as_text
from fermi_hubbard_cirq.studies.folder import FORMAT_VERSION, Folder
from fermi_hubbard_cirq.studies.paper import counted, layers, sampled
from fermi_hubbard_cirq.studies.paper.cases import Case, Finding
from fermi_hubbard_cirq.studies.results import NOT_RUN
from fermi_hubbard_cirq.studies.running import Workers, complete
from fermi_hubbard_cirq.studies.sweep import Sweep
from fermi_hubbard_cirq.studies.tasks import name_of
from fermi_hubbard_cirq.support.errors import InputError, choose, whole_number
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.vqe.results.record import FAILED

RESULTS_BY_NAME = {
    "depths": counted.DEPTHS,
    "occupations": counted.OCCUPATION_NUMBERS,
    "layers": layers.LAYERS,
    "depth-scaling": layers.DEPTH_SCALING,
    "shots": sampled.SHOTS,
    "small-budget": sampled.FIFTH,
    "noise": sampled.NOISE,
    "spsa-stages": sampled.SPSA_STAGES,
    "interaction": layers.INTERACTION,
    "half-filling": layers.HALF_FILLING,
    "np-starts": layers.NP_STARTS,
    "statistical-error": counted.STATISTICAL_ERROR,
    "fourier": counted.FOURIER,
}


class Selection(NamedTuple):
    """Which cases to compute."""

    names: Sequence[str] = ()
    full: bool = False
    max_sites: int | None = None

    def cases(self) -> list[tuple[str, Case, bool]]:
        """Every case, with the name of its result and whether it is wanted."""
        named = dict.fromkeys(choose(name, RESULTS_BY_NAME, "result") for name in self.names)
        if self.max_sites is not None:
            whole_number(self.max_sites, "The most sites", least=1)

        def wanted(case: Case) -> bool:
            return (self.full or case.quick) and case.sites <= (self.max_sites or case.sites)

        names = named or RESULTS_BY_NAME
        return [(name, c, wanted(c)) for name in names for c in RESULTS_BY_NAME[name].cases()]


class Reproduction(NamedTuple):
    """A row for each case, and the files that were written."""

    rows: list[dict[str, Any]]
    files: list[Path]

    def to_dict(self) -> dict[str, Any]:
        files = [str(path) for path in self.files]
        return {"format_version": FORMAT_VERSION, "results": self.rows, "files": files}

    def __str__(self) -> str:
        """Cases that were not run are only counted."""
        names = dict.fromkeys(row["result"] for row in self.rows)
        parts = [as_text(_document(name, self.rows, every=False)) for name in names]
        return "\n\n".join([*parts, f"In all: {_tally(self.rows)}."])


def reproduce(
    selection: Selection, path: PathLike | None, workers: Workers, *, dry_run: bool = False
) -> Reproduction:
    """Do the wanted runs in the folder at `path`, and judge every case whose runs it holds."""
    cases = selection.cases()
    if path is None and not dry_run:
        raise InputError("The runs need a folder. Add -o DIR.")
    files = ["report.csv", "report.md", *(f"{name}.png" for name in RESULTS_BY_NAME)]
    folder = None if path is None else Folder(path, files)
    if folder is None or dry_run:
        return Reproduction([_row(name, case, _planned(case, go)) for name, case, go in cases], [])
    wanted = sorted((case for _, case, is_wanted in cases if is_wanted), key=lambda c: c.sites)
    choices = {name_of(choice): choice for case in wanted for choice in case.choices}
    folder.adopt(choice for _, case, _ in cases for choice in case.choices)
    study = complete(Sweep(list(choices.values()), "The paper"), folder, workers, progress=True)
    rows, marks = [], defaultdict[str, list[Mark]](list)
    for name, case, is_wanted in cases:
        finding = _judged(case, is_wanted, folder)
        rows.append(_row(name, case, finding))
        marks[name] += finding.marks
    sections, pictures = [], []
    for name, own in marks.items():
        result = RESULTS_BY_NAME[name]
        drawn = folder.draw(f"{name}.png", result.plot._replace(marks=own)) if result.plot else []
        sections.append(as_markdown(_document(name, rows, every=True)))
        sections += (markdown_image(result.title, picture.name) for picture in drawn)
        pictures += drawn
    texts = {"report.csv": as_csv(rows), "report.md": "\n".join(sections)}
    return Reproduction(rows, [*starmap(folder.write, texts.items()), *pictures, *study.files])


def _planned(case: Case, is_wanted: bool) -> Finding:
    runs = how_many(len(case.choices), "run") if case.choices else ""
    return Finding(runs, "planned" if is_wanted else NOT_RUN)


def _judged(case: Case, is_wanted: bool, folder: Folder) -> Finding:
    names = list(map(name_of, case.choices))
    if reason := next(filter(None, map(folder.errors.get, names)), None):
        return Finding(reason, FAILED)
    runs = [run for run in map(folder.finished, names) if run]
    is_done = len(runs) == len(names) and (is_wanted or bool(runs))
    return case.judge(runs) if is_done else Finding("", NOT_RUN)


def _row(name: str, case: Case, finding: Finding) -> dict[str, Any]:
    ours = {"ours": finding.ours or None, "verdict": finding.verdict}
    return {"result": name, "case": case.label, "paper": case.paper, **ours}


def _document(name: str, rows: Sequence[Mapping[str, Any]], *, every: bool) -> Document:
    result, rows = RESULTS_BY_NAME[name], [row for row in rows if row["result"] == name]
    shown = [list(row.values())[1:] for row in rows if every or row["verdict"] != NOT_RUN]
    blocks: list[Block] = [Lines([result.method, f"Cases: {_tally(rows)}."])]
    blocks += [Table(["Case", "paper", "ours", "verdict"], shown, words=3)] if shown else []
    return Document(f"{result.title} ({name})", blocks)


def _tally(rows: Sequence[Mapping[str, Any]]) -> str:
    counts = Counter(row["verdict"] for row in rows)
    return ", ".join(f"{verdict} {count}" for verdict, count in sorted(counts.items()))

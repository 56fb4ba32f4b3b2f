"""Recomputing the paper's results, and setting ours beside them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fermi_hubbard_cirq.display.document import Block, Document, Lines, Table
from fermi_hubbard_cirq.display.markup import as_markdown
from fermi_hubbard_cirq.display.text import as_text
from fermi_hubbard_cirq.studies.charts import draw_all
from fermi_hubbard_cirq.studies.folder import FORMAT_VERSION, RESULTS, Folder
from fermi_hubbard_cirq.studies.paper import counted, layers, sampled
from fermi_hubbard_cirq.studies.paper.cases import Case, Finding
from fermi_hubbard_cirq.studies.results import NOT_RUN, row_of
from fermi_hubbard_cirq.studies.running import Workers, complete
from fermi_hubbard_cirq.studies.sweep import Sweep
from fermi_hubbard_cirq.studies.tasks import name_of, tasks_of
from fermi_hubbard_cirq.support.errors import InputError, choose, whole_number
from fermi_hubbard_cirq.support.files import PathLike, write_files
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

    def cases(self) -> dict[str, list[tuple[Case, bool]]]:
        """Every case of each result, and whether it is wanted."""
        names = [choose(name, RESULTS_BY_NAME, "result") for name in self.names]
        if self.max_sites is not None:
            whole_number(self.max_sites, "The most sites", least=1)

        def wanted(case: Case) -> bool:
            return (self.full or case.quick) and case.sites <= (self.max_sites or case.sites)

        every = {name: RESULTS_BY_NAME[name].cases() for name in names or RESULTS_BY_NAME}
        return {name: [(case, wanted(case)) for case in cases] for name, cases in every.items()}


class Reproduction(NamedTuple):
    """Each case with what was found, by the name of its result."""

    findings: Mapping[str, Sequence[tuple[Case, Finding]]]
    files: list[Path]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"result": name, "case": case.label, "paper": case.paper, **_shown(finding)}
            for name, found in self.findings.items()
            for case, finding in found
        ]

    def to_dict(self) -> dict[str, Any]:
        files = [str(path) for path in self.files]
        return {"format_version": FORMAT_VERSION, "results": self.rows, "files": files}

    def __str__(self) -> str:
        """Cases that were not run are only counted."""
        parts = [as_text(self.document(name, every=False)) for name in self.findings]
        return "\n\n".join([*parts, f"In all: {_tally(self.rows)}."])

    def document(self, name: str, *, every: bool) -> Document:
        result, rows = RESULTS_BY_NAME[name], [row for row in self.rows if row["result"] == name]
        shown = [list(row.values())[1:] for row in rows if every or row["verdict"] != NOT_RUN]
        blocks: list[Block] = [Lines([result.method, f"Cases: {_tally(rows)}."])]
        blocks += [Table(["Case", "paper", "ours", "verdict"], shown, words=3)] if shown else []
        return Document(f"{result.title} ({name})", blocks)


def reproduce(
    selection: Selection, path: PathLike | None, workers: Workers, *, dry_run: bool = False
) -> Reproduction:
    """Do the wanted runs in the folder at `path`, and judge every case whose runs it holds."""
    cases, workers = selection.cases(), workers.checked()
    if path is None and not dry_run:
        raise InputError("The runs need a folder. Add -o DIR.")
    files = ["report.csv", "report.md", *(f"{name}.png" for name in RESULTS_BY_NAME)]
    folder, errors = None if path is None else Folder(path, files), dict[str, str]()
    if folder is None or path is None or dry_run:
        return Reproduction({name: list(map(_planned, found)) for name, found in cases.items()}, [])
    wanted = [case for found in cases.values() for case, is_wanted in found if is_wanted]
    choices = [run for case in sorted(wanted, key=lambda case: case.sites) for run in case.choices]
    tasks = tasks_of(Sweep(choices, "The paper"), local=workers.scheduler is None)
    folder.adopt(run for found in cases.values() for case, _ in found for run in case.choices)
    complete(folder, tasks, workers, errors, progress=True)

    def judged(case: Case, is_wanted: bool) -> tuple[Case, Finding]:
        names = list(map(name_of, case.choices))
        if reason := next((errors[name] for name in names if name in errors), None):
            return case, Finding(reason, FAILED)
        runs = [run for run in map(folder.finished, names) if run]
        is_done = len(runs) == len(names) and (is_wanted or bool(runs))
        return case, case.judge(runs) if is_done else Finding("", NOT_RUN)

    made = Reproduction({name: [judged(*c) for c in found] for name, found in cases.items()}, [])
    written = [folder.write_table("report.csv", made.rows), *_write_report(made, folder)]
    if tasks:
        rows = (
            row_of(choice, task, folder.finished(task.name), errors.get(task.name))
            for task, choice in zip(tasks, choices, strict=True)
        )
        written.append(folder.write_table(RESULTS, list({r["run"]: r for r in rows}.values())))
    made.files.extend(Path(path, file.name) for file in written)
    return made


def _planned(entry: tuple[Case, bool]) -> tuple[Case, Finding]:
    case, is_wanted = entry
    runs = f"{len(case.choices)} run{'s' * (len(case.choices) != 1)}"
    return case, Finding(runs if case.choices else "", "planned" if is_wanted else NOT_RUN)


def _write_report(made: Reproduction, folder: Folder) -> list[Path]:
    sections, pictures = [], []
    for name, found in made.findings.items():
        result, marks = RESULTS_BY_NAME[name], [m for _, finding in found for m in finding.marks]
        plots = {f"{name}.png": result.plot._replace(marks=marks)} if result.plot else {}
        drawn = draw_all(plots, folder)
        sections.append(as_markdown(made.document(name, every=True)))
        sections += (f"![{result.title}]({picture.name})\n" for picture in drawn)
        pictures += drawn
    write_files([(folder.path / "report.md", "\n".join(sections))])
    return [folder.path / "report.md", *pictures]


def _shown(finding: Finding) -> dict[str, str | None]:
    return {"ours": finding.ours or None, "verdict": finding.verdict}


def _tally(rows: Sequence[Mapping[str, Any]]) -> str:
    counts = Counter(row["verdict"] for row in rows)
    return ", ".join(f"{verdict} {count}" for verdict, count in sorted(counts.items()))

"""The results of a study: a row for each run, and the median and range over seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from fermi_hubbard_cirq.display.document import Block, Document, Lines, Table, counted
from fermi_hubbard_cirq.display.figures import Spread
from fermi_hubbard_cirq.display.markup import as_csv
from fermi_hubbard_cirq.display.presenting import Printable
from fermi_hubbard_cirq.model.options import OF_MODEL
from fermi_hubbard_cirq.studies.folder import FORMAT_VERSION, Folder
from fermi_hubbard_cirq.studies.sweep import KEYS, Choice, Sweep
from fermi_hubbard_cirq.studies.tasks import Task, label_of
from fermi_hubbard_cirq.vqe.request import implied_initial
from fermi_hubbard_cirq.vqe.results.record import FAILED, FINISHED, Run

NOT_RUN = "not run"
_FROM_RUN = (
    *("energy", "standard_error", "noiseless_energy", "exact_energy", "fidelity"),
    *("evaluations", "circuit_evaluations", "discarded"),
)
# Scripts read columns by position, so these stay where they were released. Any others follow.
_RELEASED_COLUMNS = (
    *("run", "status", "lattice", "model", "boundary", "t", "u", "filling", "ansatz", "network"),
    *("layers", "start", "backend", "optimizer", "seed", "architecture", "gateset", "device"),
    *("avoid", "preparation", "shots", "budget", "noise", "mitigate", "initial", "restarts"),
    *("grow", "target_fidelity", "max_layers", "degenerate", "max_steps", "n_up", "n_down"),
    *("final_layers", "energy", "standard_error", "noiseless_energy", "exact_energy", "fidelity"),
    *("evaluations", "circuit_evaluations", "discarded", "infidelity", "notes", "error"),
)
_NO_SEARCH = "Release 0.1.0 began only at the {} angles. To search, delete runs/{}.json."


def infidelity(run: Run) -> float | None:
    return None if run.fidelity is None else 1 - run.fidelity


def layers_found(run: Run) -> int | None:
    """The layers that reached the run's target fidelity, if it had one and they did."""
    target = run.options.get("target_fidelity")
    return run.ansatz.layers if target and (run.fidelity or 0) >= target else None


def _row(choice: Choice, task: Task, run: Run | None, error: str | None) -> dict[str, Any]:
    """Every study has the same columns. An input is empty where it took an open default."""
    model, ansatz = task.specification["model"], task.specification["ansatz"]
    options = {key: task.specification["options"].get(key) for key in KEYS}
    if isinstance(options["device"], list):
        options["device"] = options["device"][0]
    implied = run and implied_initial(run)
    notes = [_NO_SEARCH.format(implied, task.name)] if implied else []
    inputs = {
        **options,
        "initial": choice.get("initial") or implied,
        "avoid": choice.get("avoid"),
        **{key: ansatz[key] for key in ("network", "layers", "start")},
        "onsite_steps": choice.get("onsite_steps"),
        "lattice": "x".join(map(str, model["lattice"])),
        "model": choice.get("model") and Path(choice["model"]).name,
        "boundary": model.get("boundary", "open"),
        "geometry": model.get("geometry", "square"),
        "twist": ",".join(map(str, model.get("twist", ()))) or None,
        **{key: model.get(key, 0) for key in OF_MODEL},
        "filling": choice.get("filling", "half"),
        "ansatz": ansatz["kind"],
        "backend": run.backend if run else options["backend"],
        "noise": options["noise"] or 0,
        "mitigate": ",".join(options["mitigate"] or ()) or None,
    }
    if options["max_gates"] is not None:  # the search makes the choices that were not typed
        inputs |= {key: run and getattr(run.ansatz, key) for key in ("network", "start")}
        inputs["layers"] = choice.get("layers")
    return dict.fromkeys(_RELEASED_COLUMNS) | {
        "run": task.name,
        "status": FINISHED if run else FAILED if error else NOT_RUN,
        **inputs,
        **dict(zip(("n_up", "n_down"), ansatz["filling"], strict=True)),
        "final_layers": run and run.ansatz.layers,
        **{key: run and getattr(run, key) for key in _FROM_RUN},
        "infidelity": run and infidelity(run),
        "notes": run and " ".join([*run.notes, *notes]),
        "error": error,
    }


@dataclass(frozen=True, eq=False, repr=False)
class Study(Printable):
    """What `run_study` found. Printing it gives the median and range over seeds.

    Attributes:
        rows: The rows of `results.csv`, ready for `pandas.DataFrame`.
        runs: The `Run` of each row, or None if it has not finished.
        files: The table and the plots that were written.
    """

    rows: list[dict[str, Any]]
    runs: list[Run | None]
    files: list[Path]
    _sweep: Sweep

    def __repr__(self) -> str:
        return f"<Study: {self._status()}>"

    def __document__(self) -> Document:
        swept = self._sweep.swept
        keys, rows = [key for key in swept if key != "seed"], []
        searched = any(row["target_fidelity"] for row in self.rows)
        for choice, _, runs in groups(self):
            figures = [
                (Spread.of([run.energy for run in runs]), ".6g"),
                (Spread.of([infidelity(run) for run in runs]), ".3g"),
            ]
            shown = (spread and format(spread, digits) for spread, digits in figures)
            rows.append([label_of(choice, keys), len(runs), *shown, *[_layers(runs)] * searched])
        headings = ["Runs", "finished", "energy", "infidelity", *["layers"] * searched]
        notes = ["The median over seeds, and their range."] * ("seed" in swept)
        failures = [
            f"Failed: {label_of(choice, swept)}: {row['error']}"
            for choice, row in zip(self._sweep.choices, self.rows, strict=True)
            if row["error"]
        ]
        blocks: list[Block] = [Table(headings, rows, notes=notes)]
        blocks += [Lines(failures)] if failures else []
        return Document(self._status(), blocks)

    def to_dict(self) -> dict[str, Any]:
        """What `study --json` prints."""
        files = [str(path) for path in self.files]
        return {"format_version": FORMAT_VERSION, "runs": self.rows, "files": files}

    def _status(self) -> str:
        statuses = [row["status"] for row in self.rows]
        counts = (
            f"{statuses.count(s):,} {s}" for s in (FINISHED, FAILED, NOT_RUN) if s in statuses
        )
        return f"{counted(len(statuses), 'run')}: {', '.join(counts)}"


def study_of(sweep: Sweep, tasks: Sequence[Task], folder: Folder | None) -> Study:
    """As far as the folder has its runs."""
    runs = [folder.finished(task.name) if folder else None for task in tasks]
    errors = [folder.errors.get(task.name) if folder else None for task in tasks]
    return Study(list(map(_row, sweep.choices, tasks, runs, errors)), runs, [], sweep)


def results_csv(study: Study) -> str:
    places = dict.fromkeys((*_RELEASED_COLUMNS, "format_version"))
    return as_csv([places | row for row in study.rows])


def _layers(runs: Sequence[Run]) -> str | None:
    found = [layers_found(run) for run in runs if run.options.get("target_fidelity")]
    spread, missed = Spread.of(found), found.count(None)
    parts = (spread and f"{spread:g}", missed and f"not reached in {missed}")
    return ", ".join(part for part in parts if part) or None


def listing(study: Study) -> Document:
    """A line for each run."""
    swept = study._sweep.swept
    rows = [
        [label_of(choice, swept), f"{row['n_up']},{row['n_down']}", row["run"], row["status"]]
        for choice, row in zip(study._sweep.choices, study.rows, strict=True)
    ]
    return Document(study._status(), [Table(["Run", "filling", "name", "status"], rows, words=3)])


class Group(NamedTuple):
    """The finished runs that differ only in their seed, with the choice and row of the first."""

    choice: Choice
    row: dict[str, Any]
    runs: list[Run]


def groups(study: Study) -> list[Group]:
    found: dict[tuple, Group] = {}
    for choice, row, run in zip(study._sweep.choices, study.rows, study.runs, strict=True):
        key = tuple(item for item in choice.items() if item[0] != "seed")
        found.setdefault(key, Group(choice, row, [])).runs.extend(filter(None, [run]))
    return list(found.values())

"""A study's folder: a record for each finished run, and checkpoints of the long ones."""

import hashlib
import itertools
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.display.figures import Figure, Plot
from fermi_hubbard_cirq.display.own_files import PLOT
from fermi_hubbard_cirq.display.plots import save_figure
from fermi_hubbard_cirq.studies.sweep import Choice
from fermi_hubbard_cirq.studies.tasks import Outcome, Task, name_of
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike, check_writable_folder, to_json, write_files
from fermi_hubbard_cirq.support.outputs import FileKind, check_in_folder, starting_with
from fermi_hubbard_cirq.support.reading import read_document
from fermi_hubbard_cirq.vqe.request import implied_initial
from fermi_hubbard_cirq.vqe.results.record import FINISHED, Run, load_run

FORMAT = "fermi-hubbard study"
FORMAT_VERSION = 1
INDEX, RESULTS = "study.json", "results.csv"


# What tells each table and report from a file of the user's.
_TEXTS = {
    RESULTS: FileKind("table of runs", starting_with(rb"run,status,[^\n]*,format_version[,\r\n]")),
    "report.csv": FileKind("report", starting_with(rb"result,case,[^\n]*,format_version\r?\n")),
    "report.md": FileKind(
        "report", starting_with(rb"<!-- format_version: \d+ -->\s+## [^\n]* \([a-z-]+\)\r?\n")
    ),
}
_SUBFOLDERS = ("runs", "checkpoints", "timings")
# Release 0.1.0 did not list its pictures. Their widths in pixels tell them from its other plots.
_UNLISTED_WIDTHS = (870, 1410, 1950)
# It drew these only for runs with this option, so any other is a copy that the user put there.
_DRAWN_FOR = {"convergence.png": "shots", "layers.png": "target_fidelity"}


class Folder:
    """Making one checks that no file of the user's stands in the way of the `files` to come.

    A picture is the study's own if the index has its digest. Nothing in the picture could tell,
    since the user may have drawn it with `--plot` or copied it from another study.
    `errors` says why each run that was just tried has no record.
    """

    def __init__(self, path: PathLike, files: Iterable[str]) -> None:
        self.path, names = check_writable_folder(path), [RESULTS, *files]
        self._as_typed = Path(path)
        self.errors: dict[str, str] = {}
        self._index: dict[str, Any] = {}
        self._pictures: dict[str, str] = {}
        if (self.path / INDEX).exists():
            listed = read_document(self.path / INDEX, FORMAT, FORMAT_VERSION).get("pictures")
            self._pictures = listed if isinstance(listed, dict) else self._unlisted_pictures(names)
        elif taken := [name for name in (*names, "runs") if (self.path / name).exists()]:
            raise InputError(
                f"{path} has {taken[0]} but no {INDEX}, so it is not a study's folder. "
                "Choose another."
            )
        for name in names:
            if name in _TEXTS:
                check_in_folder(Path(path, name), _TEXTS[name])
        for name in _SUBFOLDERS:
            check_writable_folder(Path(path, name))

    @property
    def has_runs(self) -> bool:
        """Whether `begin` has listed any."""
        return bool(self._index.get("runs"))

    def begin(self, tasks: Sequence[Task]) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        self._index = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "version": __version__,
            "runs": {task.name: task.specification for task in tasks},
        }
        self._write_index()
        for name in _SUBFOLDERS:
            (self.path / name).mkdir(exist_ok=True)

    def finished(self, name: str) -> Run | None:
        """The run's record. A damaged one counts as missing, and so is made again."""
        try:
            run = load_run(self._file("runs", name))
        except InputError:
            return None
        return run if run.status == FINISHED else None

    def adopt(self, choices: Iterable[Choice]) -> None:
        """Reuse release 0.1.0's runs with no `initial` for the choices that name their start."""
        if not (self.path / "runs").is_dir():
            return
        for choice in (choice for choice in choices if "initial" in choice):
            run, name = self.finished(name_of({**choice, "initial": None})), name_of(choice)
            if run and implied_initial(run) == choice["initial"] and not self.finished(name):
                run.save(self._file("runs", name), force=True)

    def checkpoint(self, task: Task) -> str:
        return str(self._file("checkpoints", task.name))

    def store(self, task: Task, outcome: Outcome) -> None:
        """A run that failed by itself starts afresh next time. One that was stopped goes on."""
        if outcome.record is not None:
            times = {"seconds": outcome.seconds, "cpu_seconds": outcome.cpu_seconds}
            timing = to_json({"format_version": FORMAT_VERSION, "run": task.label, **times})
            files = {"runs": outcome.record, "timings": timing}
            write_files((self._file(kind, task.name), text) for kind, text in files.items())
        if outcome.error is not None:
            self.errors[task.name] = outcome.error
        if outcome.final:
            self._file("checkpoints", task.name).unlink(missing_ok=True)

    def write(self, name: str, text: str) -> Path:
        write_files([(self.path / name, text)])
        return self._as_typed / name

    def draw(self, name: str, plot: Plot) -> list[Path]:
        """Draw the plot if it has points, and remove what an earlier study drew under its name.

        Where a file of the user's has that name, the picture is numbered: `layers-2.png`.
        """
        own, drawn = [path for path in self.path.glob("*.png") if self._is_own(path, name)], []
        if plot.marks:
            target = next(p for p in self._numbered(name) if p in own or not os.path.lexists(p))
            save_figure(Figure([plot]), target)
            self._pictures[target.name] = _digest(target)
            drawn.append(target)
        for stale in set(own).difference(drawn):
            stale.unlink()
            del self._pictures[stale.name]
        self._write_index()
        return [self._as_typed / path.name for path in drawn]

    def _numbered(self, name: str) -> Iterator[Path]:
        yield (first := self.path / name)
        yield from (first.with_stem(f"{first.stem}-{number}") for number in itertools.count(2))

    def _is_own(self, path: Path, name: str) -> bool:
        is_listed = path.name in self._pictures and re.sub(r"-\d+\.", ".", path.name) == name
        return is_listed and path.is_file() and self._pictures[path.name] == _digest(path)

    def _unlisted_pictures(self, names: Iterable[str]) -> dict[str, str]:
        runs = filter(None, (self.finished(path.stem) for path in self.path.glob("runs/*.json")))
        used = {None} | {key for run in runs for key, value in run.options.items() if value}
        drawn = (self.path / name for name in names if _DRAWN_FOR.get(name) in used)
        found = filter(Path.is_file, drawn)
        return {
            path.name: _digest(path)
            for path in filter(PLOT.may_replace, found)
            if int.from_bytes(path.read_bytes()[16:20]) in _UNLISTED_WIDTHS
        }

    def _write_index(self) -> None:
        write_files([(self.path / INDEX, to_json({**self._index, "pictures": self._pictures}))])

    def _file(self, kind: str, name: str) -> Path:
        return self.path / kind / f"{name}.json"


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()

"""A study's folder: a record for each finished run, and checkpoints of the long ones."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.display.markup import inert
from fermi_hubbard_cirq.studies.tasks import Outcome, Task
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike, check_writable_folder, to_json, write_files
from fermi_hubbard_cirq.support.reading import read_document
from fermi_hubbard_cirq.vqe.results.record import FINISHED, Run, load_run

FORMAT = "fermi-hubbard study"
FORMAT_VERSION = 1
INDEX, RESULTS = "study.json", "results.csv"


class Folder:
    """Making one checks that no file of the user's has one of the names `files`."""

    def __init__(self, path: PathLike, files: Iterable[str]) -> None:
        self.path = check_writable_folder(path)
        if (self.path / INDEX).exists():
            read_document(self.path / INDEX, FORMAT, FORMAT_VERSION)
        elif taken := [name for name in (RESULTS, "runs", *files) if (self.path / name).exists()]:
            raise InputError(
                f"{path} has {taken[0]} but no {INDEX}, so it is not a study's folder. "
                "Choose another."
            )

    def begin(self, tasks: Sequence[Task]) -> None:
        self.path.mkdir(parents=True, exist_ok=True)
        runs = {task.name: task.specification for task in tasks}
        index = {"format": FORMAT, "format_version": FORMAT_VERSION, "version": __version__}
        write_files([(self.path / INDEX, to_json({**index, "runs": runs}))])
        for name in ("runs", "checkpoints", "timings"):
            (self.path / name).mkdir(exist_ok=True)

    def finished(self, name: str) -> Run | None:
        """The run's record. A damaged one counts as missing, and so is made again."""
        try:
            run = load_run(self._file("runs", name))
        except InputError:
            return None
        return run if run.status == FINISHED else None

    def checkpoint(self, task: Task) -> str:
        return str(self._file("checkpoints", task.name))

    def store(self, task: Task, outcome: Outcome) -> None:
        """A run that failed by itself starts afresh next time. One that was stopped goes on."""
        if outcome.record is not None:
            times = {"seconds": outcome.seconds, "cpu_seconds": outcome.cpu_seconds}
            timing = to_json({"format_version": FORMAT_VERSION, "run": task.label, **times})
            files = {"runs": outcome.record, "timings": timing}
            write_files((self._file(kind, task.name), text) for kind, text in files.items())
        if outcome.final:
            self._file("checkpoints", task.name).unlink(missing_ok=True)

    def write_table(self, name: str, rows: Sequence[Mapping[str, Any]]) -> Path:
        file = io.StringIO()
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*rows[0], "format_version"])
        writer.writerows([*map(inert, row.values()), FORMAT_VERSION] for row in rows)
        write_files([(self.path / name, file.getvalue())])
        return self.path / name

    def _file(self, kind: str, name: str) -> Path:
        return self.path / kind / f"{name}.json"

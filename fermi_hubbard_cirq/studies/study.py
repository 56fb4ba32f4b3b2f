"""Running a study."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq.studies.charts import draw_all, study_charts
from fermi_hubbard_cirq.studies.folder import RESULTS, Folder
from fermi_hubbard_cirq.studies.results import Study, groups, row_of
from fermi_hubbard_cirq.studies.running import Workers, complete
from fermi_hubbard_cirq.studies.sweep import read_sweep
from fermi_hubbard_cirq.studies.tasks import tasks_of
from fermi_hubbard_cirq.support.errors import InputError, InputWarning
from fermi_hubbard_cirq.support.files import PathLike


def run_study(
    study: PathLike | Mapping[str, Any],
    folder: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    dry_run: bool = False,
    progress: bool = False,
) -> Study:
    """Check every run of a sweep, do those that the folder lacks, and write a table and plots.

    A run that fails is reported in its row, and tried again next time.

    Args:
        study: A TOML file, or a dictionary with the same keys.
        folder: Where the results are kept. Only a dry run does without.
        workers: The most local processes. The default is one for each core.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        dry_run: Check the runs and list them, but do none and write nothing.
        progress: Show progress on standard error.
    """
    where, sweep = Workers(workers, scheduler).checked(), read_sweep(study)
    for note in sweep.notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    if folder is None and not dry_run:
        raise InputError("A study needs a folder for its results. Add -o DIR.")
    store = None if folder is None else Folder(folder, study_charts([], []))
    tasks, errors = tasks_of(sweep, local=scheduler is None), dict[str, str]()

    def gather() -> Study:
        runs = [store.finished(task.name) if store else None for task in tasks]
        parts = zip(sweep.choices, tasks, runs, strict=True)
        rows = [row_of(choice, task, run, errors.get(task.name)) for choice, task, run in parts]
        return Study(rows, runs, [], sweep.choices, sweep.swept)

    if store is None or folder is None or dry_run:
        return gather()
    try:
        store.adopt(sweep.choices)
        complete(store, tasks, where, errors, progress)
    except KeyboardInterrupt:
        if store.path.is_dir():
            store.write_table(RESULTS, gather().rows)
        raise
    found = gather()
    charts = study_charts(groups(sweep.choices, found.runs), sweep.swept)
    written = [store.write_table(RESULTS, found.rows), *draw_all(charts, store)]
    found.files.extend(Path(folder, path.name) for path in written)
    return found

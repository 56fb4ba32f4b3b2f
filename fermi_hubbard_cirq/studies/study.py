"""Running a study."""

import warnings
from collections.abc import Mapping
from typing import Any

from fermi_hubbard_cirq.studies.charts import study_charts
from fermi_hubbard_cirq.studies.folder import Folder
from fermi_hubbard_cirq.studies.results import Study, groups, study_of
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
    where, sweep = Workers(workers, scheduler), read_sweep(study)
    for note in sweep.notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    if folder is None and not dry_run:
        raise InputError("A study needs a folder for its results. Add -o DIR.")
    store = None if folder is None else Folder(folder, study_charts([], []))
    if store is None or dry_run:
        return study_of(sweep, tasks_of(sweep, local=scheduler is None), store)
    found = complete(sweep, store, where, progress=progress)
    for name, chart in study_charts(groups(found), sweep.swept).items():
        found.files.extend(store.draw(name, chart))
    return found

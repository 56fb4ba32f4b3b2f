"""Doing the runs that a folder lacks, and saving each as it ends."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

from fermi_hubbard_cirq.display.progress import progress_bar
from fermi_hubbard_cirq.studies.cluster import connected, run_on_cluster
from fermi_hubbard_cirq.studies.folder import RESULTS, Folder
from fermi_hubbard_cirq.studies.local import run_locally
from fermi_hubbard_cirq.studies.results import Study, results_csv, study_of
from fermi_hubbard_cirq.studies.sweep import Sweep
from fermi_hubbard_cirq.studies.tasks import Task, tasks_of
from fermi_hubbard_cirq.support.errors import InputError, whole_number


@dataclass(frozen=True)
class Workers:
    """Where runs are done: in at most `most` local processes, or through a Dask scheduler."""

    most: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.most is not None:
            whole_number(self.most, "The number of workers", least=1)
            if self.scheduler is not None:
                raise InputError("A scheduler has its own workers. Leave out --workers.")


def complete(sweep: Sweep, folder: Folder, workers: Workers, *, progress: bool) -> Study:
    """Do the runs and write their table, which after Ctrl-C has those that finished."""
    tasks = tasks_of(sweep, local=workers.scheduler is None)
    folder.adopt(sweep.choices)
    try:
        _run(tasks, folder, workers, progress)
    finally:
        study = study_of(sweep, tasks, folder)
        if folder.has_runs:
            study.files.append(folder.write(RESULTS, results_csv(study)))
    return study


def _run(tasks: Sequence[Task], folder: Folder, workers: Workers, progress: bool) -> None:
    unique = list({task.name: task for task in tasks}.values())
    missing = [task for task in unique if folder.finished(task.name) is None]
    with ExitStack() as stack:
        outcomes: Any
        if workers.scheduler is not None and missing:
            outcomes = run_on_cluster(stack.enter_context(connected(workers.scheduler)), missing)
        else:
            outcomes = run_locally(missing, workers.most, folder.checkpoint)
        folder.begin(unique)
        bar = stack.enter_context(progress_bar(progress))
        done = len(unique) - len(missing)
        bar.begin("Runs")
        if done:
            bar.update(done / len(unique), f"{done:,} of {len(unique):,}")
            bar.say(f"{done:,} of {len(unique):,} runs were already done.")
        for count, (task, outcome) in enumerate(stack.enter_context(closing(outcomes)), done + 1):
            folder.store(task, outcome)
            said = f"{outcome.seconds:.1f} s" if outcome.record else f"failed. {outcome.error}"
            bar.say(f"[{count}/{len(unique)}] {task.label}: {said}")
            bar.update(count / len(unique), f"{count:,} of {len(unique):,}")

"""A progress bar on standard error. Where that is no terminal, a line now and then."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import rich.progress
from rich.console import Console

from fermi_hubbard_cirq.vqe.results.record import Point
from fermi_hubbard_cirq.vqe.results.trial import Trial
from fermi_hubbard_cirq.vqe.search.plan import Attempt

_SECONDS_BETWEEN_LINES = 10


class Progress:
    def __init__(self, bar: rich.progress.Progress | None) -> None:
        self._bar, self._label, self._fidelity = bar, "", ""
        self._task = bar.add_task("", figures="") if bar else rich.progress.TaskID(0)
        self._last_line = time.monotonic()

    def announce(self, activity: str) -> None:
        """Work whose length is not known."""
        if self._bar:
            self._bar.remove_task(self._task)
            self._task = self._bar.add_task(activity, total=None, figures="")

    def begin(self, attempt: Attempt, index: int, count: int) -> None:
        layers = f"{attempt.ansatz.layers} layer{'' if attempt.ansatz.layers == 1 else 's'}"
        layers += (
            f" on {attempt.ansatz.start}" if attempt.ansatz.start.startswith("orbitals:") else ""
        )
        self._label = (
            f"Descent {index + 1}, {layers}, {attempt.initial}" if count > 1 else "Descent"
        )
        self._fidelity = ""
        if self._bar:
            self._bar.reset(self._task, total=1.0, description=self._label)

    def update(self, share: float, energy: float, point: Point | None) -> None:
        if not self._bar:
            return
        if point is not None:
            self._fidelity = _fidelity_text(point.fidelity)
        figures = f"energy {energy:.6g}{self._fidelity}"
        self._bar.update(self._task, completed=share, figures=figures)
        if self._bar.disable and time.monotonic() > self._last_line + _SECONDS_BETWEEN_LINES:
            self._print(f"{self._label}: {share:.0%}, {figures}")

    def end(self, trial: Trial) -> None:
        steps = f"{trial.steps:,} step{'' if trial.steps == 1 else 's'}"
        self._print(f"{self._label}: {steps} ({trial.ended}){_fidelity_text(trial.fidelity)}")

    def _print(self, line: str) -> None:
        self._last_line = time.monotonic()
        if self._bar:
            self._bar.console.print(line, markup=False, highlight=False, soft_wrap=True)


def _fidelity_text(fidelity: float | None) -> str:
    return "" if fidelity is None else f", fidelity {fidelity:.5f}"


@contextmanager
def showing_progress(wanted: bool) -> Iterator[Progress]:
    if not wanted:
        yield Progress(None)
        return
    console = Console(stderr=True)
    with rich.progress.Progress(
        rich.progress.TextColumn("{task.description}"),
        rich.progress.BarColumn(bar_width=None),
        rich.progress.TextColumn("{task.fields[figures]}"),
        rich.progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
        disable=not (console.is_terminal or console.is_jupyter),
    ) as bar:
        yield Progress(bar)

"""What a run says of its progress."""

from collections.abc import Iterator
from contextlib import contextmanager

from fermi_hubbard_cirq.display.document import counted
from fermi_hubbard_cirq.display.progress import Bar, progress_bar
from fermi_hubbard_cirq.vqe.results.history import Point
from fermi_hubbard_cirq.vqe.results.trial import Trial
from fermi_hubbard_cirq.vqe.search.plan import Attempt


class Progress:
    def __init__(self, bar: Bar) -> None:
        self._bar, self._label, self._fidelity = bar, "", ""

    def announce(self, activity: str) -> None:
        """Work whose length is not known."""
        self._bar.begin(activity, measured=False)

    def begin(self, attempt: Attempt, index: int, count: int) -> None:
        layers, start = counted(attempt.ansatz.layers, "layer"), attempt.ansatz.start
        layers += f" on {start}" if start.startswith("orbitals:") else ""
        self._label = (
            f"Descent {index + 1}, {layers}, {attempt.initial}" if count > 1 else "Descent"
        )
        self._fidelity = ""
        self._bar.begin(self._label)

    def update(self, share: float, energy: float, point: Point | None) -> None:
        if point is not None:
            self._fidelity = _fidelity_text(point.fidelity)
        self._bar.update(share, f"energy {energy:.6g}{self._fidelity}")

    def end(self, trial: Trial, *, is_measured: bool) -> None:
        steps = counted(trial.steps, "step")
        energy = f"energy {trial.energy:.7g}" if is_measured else "not yet measured"
        fidelity = _fidelity_text(trial.fidelity)
        gates = "" if trial.two_qubit_gates is None else f", {trial.two_qubit_gates:,} gates"
        self._bar.say(f"{self._label}: {steps} ({trial.ended}), {energy}{fidelity}{gates}")


def _fidelity_text(fidelity: float | None) -> str:
    return "" if fidelity is None else f", fidelity {fidelity:.5f}"


@contextmanager
def showing_progress(wanted: bool) -> Iterator[Progress]:
    with progress_bar(wanted) as bar:
        yield Progress(bar)

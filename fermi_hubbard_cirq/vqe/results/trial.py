"""The outcome of one descent."""

from collections import namedtuple
from collections.abc import Sequence
from typing import Any, NamedTuple

from fermi_hubbard_cirq.vqe.optimizers.base import GAVE_UP, LINE_SEARCH, RETURNED, STATIONARY

MAX_STEPS = "max-steps"


class Trial(NamedTuple):
    """A descent that was made. `initial` names its first angles, and `ended` says why it ended."""

    layers: int
    start: str
    initial: str
    steps: int
    ended: str
    energy: float
    fidelity: float | None
    parameters: Sequence[float]

    @property
    def two_qubit_gates(self) -> int | None:
        """No field, since callers unpack the eight. Only a `CountedTrial` has a count."""
        return None


_CountedFields = namedtuple("_CountedFields", [*Trial._fields, "two_qubit_gates"])  # type: ignore[misc]


class CountedTrial(_CountedFields, Trial):  # type: ignore[misc]
    """A descent within a gate budget."""


def trial_of(**entry: Any) -> Trial:
    return (CountedTrial if "two_qubit_gates" in entry else Trial)(**entry)


def stop_notes(trial: Trial) -> list[str]:
    """A warning if a descent ended with no sign of a minimum."""
    after = f"after {trial.steps:,} step{'' if trial.steps == 1 else 's'}"
    if trial.ended == MAX_STEPS and trial.steps:
        return [f"The descent had not converged {after}. Raise --max-steps."]
    if trial.ended == STATIONARY and trial.initial == "given" and not any(trial.parameters):
        return ["Zero angles have no gradient, but need not be a minimum. Leave out --initial."]
    if trial.ended == LINE_SEARCH:
        return [
            f"The descent ended {after}, short of its tolerance, when a line search found no "
            "lower point. Rounding is the usual cause, above all in qsim's single precision."
        ]
    if trial.ended.startswith(GAVE_UP):
        return [f"The optimiser gave up {after}: {trial.ended.removeprefix(GAVE_UP)}."]
    if trial.ended == RETURNED:
        return ["The optimiser did not say whether it converged: its result has no `success`."]
    return []

"""Sharing a run's circuit evaluations among its descents and its final estimate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.experiments import circuit_names
from fermi_hubbard_cirq.model.graph import commuting_groups, graph_of
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.vqe.evaluation.estimators import Tally
from fermi_hubbard_cirq.vqe.options import CUSTOM, Options

DEFAULT_ESTIMATES = 1200  # the paper's budget, in estimates of the full number of shots
DEFAULT_STEPS = 1000


@dataclass(frozen=True)
class Budget:
    """The limits of a run. Descents get equal shares, and discarded shots count too.

    Attributes:
        shots: The shots of each setting in a full estimate, or None if energies are exact.
        settings: The number of measurement settings.
        total: The most circuit evaluations.
        final: Those of the final estimate, before any top-up.
        descents: The number of descents.
        max_steps: The most steps of each.
    """

    shots: int | None
    settings: int
    total: float
    final: int
    descents: int
    max_steps: float

    @classmethod
    def of(cls, ansatz: Ansatz, options: Options, descents: int) -> "Budget":
        names, shots = list(commuting_groups(graph_of(ansatz.model))), options.shots
        settings = len(names)
        ends_itself = shots is not None or options.optimizer == CUSTOM
        default_steps = math.inf if ends_itself else DEFAULT_STEPS
        steps = default_steps if options.max_steps is None else options.max_steps
        if shots is None:
            return cls(None, settings, math.inf, 0, descents, steps)
        total = options.budget or DEFAULT_ESTIMATES * shots * settings * descents
        final = shots * len(circuit_names(names, options.mitigate))
        return cls(shots, settings, total, final, descents, steps)

    @property
    def estimates_for_each_descent(self) -> float:
        if self.shots is None:
            return math.inf
        each = (self.total - self.final) / self.descents - self._closing
        return each / (self.shots * self.settings)

    def check(self, first_step: Sequence[float], optimizer: object) -> None:
        """Refuse a budget that does not pay for one step, whose estimates have these efforts."""
        if self.shots is None:
            return
        shots = sum(max(round(effort * self.shots), 1) for effort in first_step)
        step = shots * self.settings if self.max_steps else 0
        needed = self.descents * (step + self._closing) + self.final
        if needed > self.total:
            each = f" in each of {self.descents} descents" if self.descents > 1 else ""
            raise InputError(
                f"A budget of {self.total:,} circuit evaluations is too small: one step of "
                f"{optimizer}{each} and the final estimate take {needed:,}. "
                "Raise --budget, or lower --shots."
            )

    def end(self, index: int, tally: Tally) -> float:
        """The count of circuit evaluations by which a descent must be over."""
        return (self.total - self.final * _margin(tally)) * (index + 1) / self.descents

    def limit(self, index: int, tally: Tally) -> float:
        """The count by which its steps must be over."""
        return self.end(index, tally) - self._closing * _margin(tally)

    def spent(self, index: int, tally: Tally) -> float:
        """The share of a descent's budget that is gone."""
        if self.shots is None:
            return 0.0
        start = self.end(index - 1, tally)
        share = max(self.limit(index, tally) - start, 1)
        return min(max((tally.circuit_evaluations - start) / share, 0.0), 1.0)

    @property
    def _closing(self) -> int:
        """Several descents each end with an estimate, to compare them by."""
        return (self.shots or 0) * self.settings if self.descents > 1 else 0


def _margin(tally: Tally) -> float:
    """The runs to hold back for each valid shot, with some to spare for bad luck."""
    return 1 + 1.25 * (tally.overhead - 1)

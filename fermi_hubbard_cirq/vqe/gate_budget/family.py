"""The circuits that a search may try on one network, and how many of their layers fit."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, onsite_layers, untailored
from fermi_hubbard_cirq.ansatz.catalogue import KINDS
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.vqe.evaluation.engine import Engine
from fermi_hubbard_cirq.vqe.gate_budget.choices import TYPICAL_LAYERS, on_each_network
from fermi_hubbard_cirq.vqe.gate_budget.draft import Draft

MOST_LAYERS = 16

Drafter = Callable[[Ansatz], Draft]


class Family:
    """`outline`, from each of `starts` and with any number of layers that is allowed."""

    def __init__(
        self, outline: Ansatz, starts: Sequence[str], engine: Engine, draft: Drafter
    ) -> None:
        self.outline, self.starts, self._engine = outline, starts, engine
        self._fixed, self._limit = engine.options.fixed, engine.options.max_gates or 0
        self._tailors = KINDS[outline.kind].has_phases
        self._draft = draft

    @cached_property
    def fitting(self) -> dict[str, int]:
        """For each start within the budget, the layers that fit with no pruning."""
        most = {start: self._most_layers(start) for start in self.starts}
        return {start: layers for start, layers in most.items() if layers >= 0}

    def design(self, start: str, layers: int, like: Ansatz | None = None) -> Ansatz:
        """With as many layers after the onsite steps as `like` has."""
        design = replace(untailored(self.outline), start=start, layers=layers)
        if design.onsite_steps is None or "onsite_layers" in self._fixed:
            return design
        steps = onsite_layers(like or design)
        shifted = tuple(layer + layers - like.layers for layer in steps) if like else ()
        return replace(design, onsite_steps=shifted if min(shifted, default=0) > 1 else len(steps))

    def gates(self, start: str, layers: int) -> int:
        design = self.design(start, layers)
        if not self._tailors:
            return self._engine.gates(design)
        draft = self._draft(design)
        return draft.finished(frozenset(draft.slots))[0]

    def _most_layers(self, start: str) -> int:
        if "layers" in self._fixed:
            layers = self.outline.layers
            return (
                layers if self.gates(start, 0 if self._tailors else layers) <= self._limit else -1
            )
        too_many = (n for n in range(MOST_LAYERS + 1) if self.gates(start, n) > self._limit)
        return next(too_many, MOST_LAYERS + 1) - 1


def families(engine: Engine, starts: Sequence[str], draft: Drafter) -> list[Family]:
    """One for each network that the options and the hardware allow, the cheapest there first."""
    own, fixed = engine.ansatz, engine.options.fixed
    found = [Family(own, starts, engine, draft)]
    order = own.order if "order" in fixed else None
    for other in [] if "network" in fixed else on_each_network(own, order):
        if other.network != own.network:
            with suppress(InputError):
                found.append(Family(engine.fitted(other), starts, engine, draft))
    layers = min(own.layers, TYPICAL_LAYERS)
    return sorted(found, key=lambda family: family.gates(starts[0], layers))

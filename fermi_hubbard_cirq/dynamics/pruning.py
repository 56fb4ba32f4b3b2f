"""Cutting a design down to a budget of gates, where that loses the least."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from fermi_hubbard_cirq.dynamics.design import Angles, Design
from fermi_hubbard_cirq.dynamics.distance import Reference
from fermi_hubbard_cirq.dynamics.fitting import Fit, fit

_SHARE_IN_A_ROUND, _EFFORT_IN_A_ROUND = 0.5, 0.1


def pruned(
    design: Design, reference: Reference, time: float, excess: Callable[[Design], float]
) -> tuple[Design, Fit] | None:
    """Drop gates until `excess`, the share of them that is over the budget, is no longer positive.

    Only a gate at an end or at a turn of the network takes its FSWAP with it. Between the rounds
    the other gates are fitted again, and take over some of the work.
    """
    found = fit(design, reference, time, effort=3 * _EFFORT_IN_A_ROUND)
    while (over := excess(design)) > 0:
        wanted = _SHARE_IN_A_ROUND * over * design.size
        if not (places := _least_missed(design, found.angles, wanted)):
            return None
        smaller = Design(
            design.quench, design.pattern, design.layers, extra_hops=True, pruned=places
        )
        first = _carried_over(design, found.angles, smaller)
        design, found = smaller, fit(smaller, reference, time, first, effort=_EFFORT_IN_A_ROUND)
    return design, fit(design, reference, time, found.angles)


def _least_missed(design: Design, angles: Angles, wanted: float) -> frozenset[int]:
    """The meetings to leave out to save so much, by the squares of the angles that are lost.

    A cut may save far more than its own gate, if it leaves others idle.
    """

    def without(places: Iterable[int]) -> Design:
        return Design(
            design.quench, design.pattern, design.layers, pruned=design.pruned | {*places}
        )

    weights: dict[int, float] = defaultdict(float)
    for factor, z in zip(design.factors, design.merged(angles), strict=True):
        weights[factor.place] += abs(z) ** 2 * (1 if factor.is_hop else 1 / 8)
    cuts = []
    for places in (block.places for block in design.blocks if block.is_loose):
        if (saved := design.size - (smaller := without(places)).size) > 0:
            kept = {factor.place for factor in smaller.factors}
            kept.update(place for block in smaller.blocks for place in block.places)
            cuts.append((sum(weights[place] for place in weights.keys() - kept) / saved, places))
    chosen: list[int] = []
    for _, places in sorted(cuts):
        chosen += places
        if design.size - without(chosen).size >= wanted:
            break
    return design.pruned.union(chosen) if chosen else frozenset()


def _carried_over(design: Design, angles: Angles, smaller: Design) -> Angles:
    known = {f[:4]: z for f, z in zip(design.factors, angles.factors, strict=True)}
    factors = np.array([known.get(factor[:4], 0) for factor in smaller.factors], dtype=complex)
    return angles._replace(factors=factors)

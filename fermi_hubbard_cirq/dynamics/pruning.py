"""Cutting a design down to a budget of gates, where that loses the least."""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from fermi_hubbard_cirq.dynamics.design import Angles, Design
from fermi_hubbard_cirq.dynamics.distance import Reference
from fermi_hubbard_cirq.dynamics.fitting import Fit, fit

_SHARE_IN_A_ROUND, _EFFORT_IN_A_ROUND = 0.25, 0.1


def pruned(
    design: Design, reference: Reference, time: float, excess: Callable[[Design], float]
) -> tuple[Design, Fit] | None:
    """Drop gates until `excess`, the share of them that is over the budget, is no longer positive.

    Only a gate at an end or at a turn of the network takes its FSWAP with it. Between the rounds
    the other gates are fitted again, and take over some of the work.
    """
    found = fit(design, reference, time, effort=3 * _EFFORT_IN_A_ROUND)
    while (over := excess(design)) > 0:
        wanted = math.ceil(_SHARE_IN_A_ROUND * over * len(design.blocks))
        if not (places := _least_missed(design, found.angles, wanted)):
            return None
        smaller = Design(
            design.quench, design.pattern, design.layers, extra_hops=True, pruned=places
        )
        first = _carried_over(design, found.angles, smaller)
        design, found = smaller, fit(smaller, reference, time, first, effort=_EFFORT_IN_A_ROUND)
    return design, fit(design, reference, time, found.angles)


def _least_missed(design: Design, angles: Angles, wanted: int) -> frozenset[int]:
    """The meetings to leave out so that `wanted` more gates go, by the squares of their angles."""
    weights: dict[int, float] = defaultdict(float)
    for factor, z in zip(design.factors, design.merged(angles), strict=True):
        if not factor.is_idle:
            weights[factor.place] += abs(z) ** 2 * (1 if factor.is_hop else 1 / 8)
    cuts = []
    for places, _, is_loose in design.blocks:
        if is_loose:
            left = design.trimmed(places).blocks
            kept = {place for block in left for place in block.places}
            loss = sum(weight for place, weight in weights.items() if place not in kept)
            if saved := len(design.blocks) - len(left):
                cuts.append((loss / saved, saved, places))
    chosen: set[int] = set()
    for _, saved, places in sorted(cuts):
        if wanted > 0:
            chosen.update(places)
        wanted -= saved
    return design.pruned | chosen if chosen - design.pruned else frozenset()


def _carried_over(design: Design, angles: Angles, smaller: Design) -> Angles:
    known = {f[:4]: z for f, z in zip(design.factors, angles.factors, strict=True)}
    factors = np.array([known.get(factor[:4], 0) for factor in smaller.factors], dtype=complex)
    return angles._replace(factors=factors)

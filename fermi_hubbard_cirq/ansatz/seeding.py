"""Carrying optimised angles over to a deeper ansatz, so that it starts in the same state."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.ansatz.ansatz import (
    Ansatz,
    onsite_layers,
    pinned,
    schedule,
    tailoring_of,
    untailored,
)
from fermi_hubbard_cirq.ansatz.onsite import extended
from fermi_hubbard_cirq.ansatz.tailoring import picks_of


def inheriting(ansatz: Ansatz, source: Ansatz) -> Ansatz:
    """`ansatz`, with the choices that it leaves open made as they were for `source`."""
    steps, theirs = ansatz.onsite_steps, onsite_layers(source)
    if steps is None and source.onsite_steps is not None:
        steps = theirs
    elif isinstance(steps, int):
        kept = [layer for layer in theirs if layer <= source.layers]
        steps = extended(kept, steps, ansatz.layers) if 0 < len(kept) <= steps else steps
    ansatz = replace(ansatz, onsite_steps=steps, _pin=pinned(source) or pinned(ansatz))
    if (tailoring := tailoring_of(source)) is None or ansatz.network != source.network:
        return ansatz
    ansatz = replace(untailored(ansatz), order=ansatz.order or source.order)
    usual = picks_of(schedule(ansatz), min(ansatz.layers, tailoring.layers))
    new_steps = {pick for pick in usual if not pick.is_hop and pick.layer not in theirs}
    return replace(ansatz, _tailoring=tailoring._replace(picks=tailoring.picks | new_steps))


def can_seed(source: Ansatz, ansatz: Ansatz) -> bool:
    """Whether every angle of `source` has a place in `ansatz`, where it means the same."""

    def meaning(one: Ansatz) -> tuple:
        steps = None if one.onsite_steps is None else (1,)
        whole = replace(untailored(one), layers=1, onsite_steps=steps)
        return one.kind, one.network, one.order, whole.parameter_names()

    has_places = set(source.parameter_names()) <= set(ansatz.parameter_names())
    return has_places and meaning(source) == meaning(ansatz)


def seeded(source: Ansatz, parameters: ArrayLike, ansatz: Ansatz) -> np.ndarray:
    """The angles of `source`, matched by name, and zero for the new ones."""
    known = dict(zip(source.parameter_names(), np.asarray(parameters).tolist(), strict=True))
    return np.array([known.get(name, 0.0) for name in ansatz.parameter_names()])

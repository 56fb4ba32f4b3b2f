"""Which layers keep their onsite step."""

import math
from collections.abc import Sequence

from fermi_hubbard_cirq.circuit.schedule import Layer
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import TooLargeError, whole_number

# How many steps to keep, or the layers that keep theirs, counted from 1. None keeps every one.
OnsiteSteps = int | tuple[int, ...] | None

# Layers that differ cannot be held and counted as one period, so their cost grows with them.
MAX_SITES_TIMES_LAYERS = 20_000
# Free layers do most good on both sides of the steps, and most of all before them.
_LAST_STEP = 0.7


def read_onsite_steps(
    steps: int | Sequence[int] | None, lattice: Lattice, layers: int
) -> OnsiteSteps:
    if steps is None:
        return None
    most = MAX_SITES_TIMES_LAYERS // lattice.n_sites
    if layers > most:
        raise TooLargeError(
            f"With --onsite-steps, {lattice} takes at most {most:,} layers, not {layers:,}. "
            "Use fewer, or keep every step."
        )
    if isinstance(steps, list | tuple | range):
        return tuple(sorted({whole_number(k, "An onsite step's layer", least=1) for k in steps}))
    return whole_number(steps, "The number of onsite steps", least=0, most=MAX_SITES_TIMES_LAYERS)


def default_layers(count: int, layers: int, *, skip_first: bool) -> tuple[int, ...]:
    """`count` layers in a row. Those past the last have no effect until the ansatz grows."""
    last = max(count + skip_first, math.ceil(_LAST_STEP * layers - 1e-9))
    return tuple(range(last - count + 1, last + 1))


def opens_with_its_step(layer: Layer) -> bool:
    """Whether no hop leads to an onsite gate, so that they only give a basis state a phase."""
    moved = set[int]()
    for gate in layer.gates:
        if gate.theta is not None:
            moved |= {gate.a, gate.b}
        if gate.phi is not None and moved & {gate.a, gate.b}:
            return False
    return True


def extended(kept: Sequence[int], count: int, layers: int) -> tuple[int, ...]:
    """`kept` and, to make up `count`, the layers after them and then those before."""
    last = max(kept, default=0)
    order = [*range(last + 1, layers + 1), *range(last, 0, -1)]
    added = [layer for layer in order if layer not in kept][: max(count - len(kept), 0)]
    return tuple(sorted([*kept, *added]))

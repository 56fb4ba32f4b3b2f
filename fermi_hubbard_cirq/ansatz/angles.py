"""Which terms share an angle: a whole group where the model treats them alike, otherwise none."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from fermi_hubbard_cirq.circuit.network import Network, apply_swaps
from fermi_hubbard_cirq.model.hubbard import HubbardModel, is_plain
from fermi_hubbard_cirq.model.lattice import bonds


@lru_cache(maxsize=16)
def groups_are_alike(model: HubbardModel) -> bool:
    """Whether the terms of each group have one coefficient, and the potential is flat.

    Shared angles keep symmetries that any other model breaks. One onsite angle, for example,
    conserves the pseudospin of a bipartite lattice, and an uneven potential does not.
    """
    if is_plain(model):
        return True
    hopping = model.hopping_matrix()
    amplitudes = {(group, hopping[a, b]) for a, b, group in bonds(model.lattice)}
    flat = not np.ptp(np.diag(hopping)) and not np.ptp(model.onsite_strengths())
    return flat and len(amplitudes) == len(dict(amplitudes))


def with_own_angles(network: Network) -> Network:
    """The same moves, with each angle that several bonds or sites share split among them.

    The two spins still share theirs, so the total spin is conserved if it was before.
    """
    places = list(_places(network))
    sharers = defaultdict(set)
    for name, place in places:
        sharers[name].add(place)

    def own(name: str, place: tuple[int, ...]) -> str:
        return "-".join(map(str, (name, *place))) if len(sharers[name]) > 1 else name

    names = (own(*item) for item in places)
    period = tuple(
        [[m._replace(angle=next(names)) if m.angle else m for m in step] for step in steps]
        for steps in network.period
    )
    angles = tuple(own(name, place) for name in network.angles for place in sorted(sharers[name]))
    return network._replace(period=period, angles=angles)


def _places(network: Network) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The angle of each term in turn, and the one or two sites that it acts on."""
    order, n = list(network.order), len(network.order) // 2
    for steps in network.period:
        for step in steps:
            for i, j, name, _ in step:
                if name:
                    yield name, tuple(sorted({order[i] % n, order[j] % n}))
            apply_swaps(order, step)

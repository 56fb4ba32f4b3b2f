"""Which terms stand where two modes meet, and which of them share an angle."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.densities import DENSITY, density_name
from fermi_hubbard_cirq.circuit.network import Network, apply_swaps
from fermi_hubbard_cirq.model.graph import Graph, is_basic
from fermi_hubbard_cirq.model.hubbard import HubbardModel, energy_scale, is_plain, terms_of
from fermi_hubbard_cirq.model.lattice import bonds
from fermi_hubbard_cirq.model.terms import Pair

POTENTIAL = "potential"
_DIGITS = 10


class Term(NamedTuple):
    """What acts on the modes `a <= b`: the names of its hop's and its density's angle, or None.

    `phase` is that of a complex hop, and `passed` holds the modes on the wires between.
    """

    a: int
    b: int
    hop: str | None
    density: str | None
    phase: float = 0.0
    passed: Sequence[int] = ()


class Sharing:
    """Terms share an angle if the network gives them one name and their coefficients agree.

    So a Trotter step of the model is always among the ansatz's circuits. A basic model has an older
    rule, which stored angles rely on: see `groups_are_alike`.
    """

    def __init__(self, model: HubbardModel, graph: Graph) -> None:
        self._terms, self._scale = terms_of(model), energy_scale(model)
        self._hops, self._densities = set(graph.hops), graph.densities
        self._by_coefficient = not is_basic(model)
        self._seen: dict[str, dict[float, int]] = defaultdict(dict)
        self._waiting: set[Pair] = set()

    def begin_layer(self) -> None:
        self._waiting = set(self._densities)

    def term(self, a: int, b: int, name: str) -> Term | None:
        """A move applies its pair's hop, and its interaction unless the layer has had that."""
        terms, n = self._terms, self._terms.n_sites
        if b - a == n:
            return Term(a, b, None, self._named(name, terms.onsite[a]))
        hop, density, phase = None, None, 0.0
        if a // n == b // n and (a % n, b % n) in self._hops and not name.startswith(DENSITY):
            amplitude = -terms.one_body[a // n, a % n, b % n]
            hop = self._named(name, amplitude if terms.is_real else abs(amplitude))
            phase = 0.0 if terms.is_real or not amplitude else float(np.angle(amplitude))
        if (a, b) in self._waiting:
            self._waiting.remove((a, b))
            density = self._named(density_name(name), terms.densities[a, b])
        return Term(a, b, hop, density, phase) if hop or density else None

    def potentials(self, *, conserves_spin: bool) -> list[Term]:
        """A conserved number's potential is a global phase, so the commonest value has no gate."""
        if not self._by_coefficient:
            return []
        found, values = [], self._terms.potentials
        rows = values if conserves_spin else values.reshape(1, -1)
        for index, row in enumerate(rows):
            rounded = np.round((row - row.min()) / self._scale, _DIGITS).tolist()
            usual = Counter(sorted(rounded)).most_common(1)[0][0]
            for mode, value in enumerate(rounded, start=index * len(row)):
                if value != usual:
                    name = self._named(POTENTIAL, (value - usual) * self._scale)
                    found.append(Term(mode, mode, None, name))
        return found

    def _named(self, name: str, coefficient: float) -> str:
        if not self._by_coefficient:
            return name
        seen = self._seen[name]
        number = seen.setdefault(round(float(coefficient) / self._scale, _DIGITS), len(seen) + 1)
        return name if number == 1 else f"{name}.{number}"


def groups_are_alike(model: HubbardModel) -> bool:
    """Whether each group of a basic model has one coefficient, and the potential is flat.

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

"""Gate sets of one two-qubit gate, fixed or with an exponent, with `cirq.PhasedXZGate` between."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Binder, Gate, Rotation, turn_matrix
from fermi_hubbard_cirq.hardware.gatesets.base import (
    NO_QUBIT,
    Durations,
    Form,
    GateSet,
    Lowered,
    Spelling,
    Timetable,
    has_parameters,
)
from fermi_hubbard_cirq.hardware.gatesets.interactions import Canonical, Interaction, phase

if TYPE_CHECKING:
    import cirq

_IDENTITY, _FLIP = range(2)  # the first two factors
_BASE = 2**31  # a product's code is this times its later factor, plus its earlier one

# The factor that each run of turns makes of the factor before it.
_Turned = dict[tuple[tuple[Rotation, ...], int], int]


class Recipe(NamedTuple):
    """A way to make N(h, h, c) from `cost` native gates, for all the angles of a kind of gate.

    If the native gates are of a `Family`, `exponents` has a column for each.
    """

    cost: int
    build: Callable[[np.ndarray, np.ndarray], Interaction]
    exponents: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None


class Family(NamedTuple):
    """A native gate that takes an exponent: its Cirq gate and its matrix."""

    form: Form
    unitary: Callable[[float], np.ndarray]


def has_phase_parameter(gate: Gate) -> bool:
    """Whether c depends on the angles."""
    return any(rotation.phi is not None for rotation in gate.rotations)


def is_matchgate(gate: Gate) -> bool:
    """Whether c = 0, as in hops, Givens rotations, FSWAPs and their products."""
    return gate.swap == gate.cz and not has_phase_parameter(gate)


def phased_xz(x: float, z: float, a: float) -> "cirq.Gate":
    import cirq

    return cirq.PhasedXZGate(x_exponent=x, z_exponent=z, axis_phase_exponent=a)


PHASED_XZ = Form(phased_xz, ("x", "z", "a"))


def exponents(unitaries: np.ndarray) -> np.ndarray:
    """(x, z, a) of each one-qubit unitary, which is Z^z Z^a X^x Z^-a up to a phase."""
    (stay, back), (cross, other) = np.moveaxis(unitaries, 0, -1)
    unwind = np.exp(-0.5j * phase(stay * other - cross * back))
    x = 2 * np.arctan2(np.abs(cross), np.abs(stay))
    z = -2 * phase(stay * unwind)
    a = np.where(np.abs(cross) < 1e-13, 0.0, phase(1j * cross * unwind) - z / 2)
    turns = np.round(np.stack([x, z, a], axis=-1) / np.pi, 14)
    return turns - 2 * np.ceil((turns - 1) / 2)


@dataclass(frozen=True, eq=False)
class EntanglerGateSet(GateSet):
    """`recipe` picks a decomposition by a gate's structure, never by the values of its angles.

    With a `family`, `unitary` and `make` give a member at no special exponent.
    """

    name: str
    label: str
    unitary: np.ndarray
    make: Callable[[], "cirq.Gate"]
    recipe: Callable[[Gate], Recipe]
    durations: Durations
    qasm_name: str
    qasm_declarations: str = ""
    spelling: Spelling = GateSet.spelling
    has_control: bool = False
    family: Family | None = None
    drops_first_swaps = True

    def cost(self, gate: Gate) -> int:
        return 0 if gate.is_turn else self.recipe(gate).cost

    def lower(
        self, n_qubits: int, occupied: Sequence[int], circuits: Sequence[Sequence[Gate]]
    ) -> Lowered:
        return _Lowered(self, n_qubits, occupied, circuits)

    def examples(self) -> tuple["cirq.Gate", "cirq.Gate"]:
        return phased_xz(0.1, 0.2, 0.3), self.make()

    def qasm(self, unitary: np.ndarray) -> str:
        return self.qasm_name


class _Batch:
    """Distinct gates with one recipe, and where their one-qubit factors go in the list of all."""

    def __init__(self, recipe: Recipe, members: dict[Gate, int]) -> None:
        self._recipe, self._binder = recipe, Binder(list(members))
        self.places = np.add.outer(list(members.values()), np.arange(2 * recipe.cost + 2))

    def fill(self, factors: np.ndarray, powers: np.ndarray, parameters: np.ndarray) -> None:
        """A native gate's exponent goes in `powers`, at the place of the layer before it."""
        before, h, c, after = Canonical.of(self._binder.matrices(parameters))
        for index, layer in enumerate(self._recipe.build(h, c).between(before, after)):
            factors[self.places[:, 2 * index : 2 * index + 2]] = layer
        if self._recipe.exponents:
            powers[self.places[:, :-2:2]] = self._recipe.exponents(h, c)


class _Lowered(Lowered):
    """Gate 0 is the native two-qubit gate. Products of two factors follow, then a family's gates.

    A factor is one qubit's part of a layer of a decomposition. The last factor on a qubit merges
    with the first of its next gate, so one-qubit and two-qubit moments alternate. Turns between
    the two make a new factor of the earlier.
    """

    def __init__(
        self,
        gateset: EntanglerGateSet,
        n_qubits: int,
        occupied: Sequence[int],
        circuits: Sequence[Sequence[Gate]],
    ) -> None:
        self._entangler, self._family = gateset.unitary, gateset.family
        known: dict[tuple, tuple[int, int]] = {}
        groups: dict[tuple[Recipe, bool], dict[Gate, int]] = defaultdict(dict)
        size = 2
        for key in dict.fromkeys(gate[2:] for gates in circuits for gate in gates):
            if (gate := Gate(0, 1, *key)).is_turn:
                continue
            recipe = gateset.recipe(gate)
            known[key] = size, recipe.cost
            groups[recipe, has_parameters(gate)][gate] = size
            size += 2 * recipe.cost + 2

        turned: _Turned = defaultdict(count(size).__next__)
        scheduled = [_schedule(gates, known, n_qubits, occupied, turned) for gates in circuits]

        # A factor that depends on the angles stays zero here, and so does any product with it.
        self._factors = np.zeros((size + len(turned), 2, 2), dtype=complex)
        self._factors[_IDENTITY], self._factors[_FLIP] = np.eye(2), np.eye(2)[::-1]
        self._powers = np.zeros(size)
        self._varying = []
        for (recipe, varies), members in groups.items():
            if varies:
                self._varying.append(_Batch(recipe, members))
            else:
                _Batch(recipe, members).fill(self._factors, self._powers, np.zeros(0))
        self._turned: _Turned = {}
        for (turns, earlier), place in turned.items():
            if self._factors[earlier].any() and not has_parameters(Gate(0, 0, turns)):
                self._factors[place] = turn_matrix(turns, ()) @ self._factors[earlier]
            else:
                self._turned[turns, earlier] = place

        products = np.unique(np.concatenate([singles[:, 3] for _, singles in scheduled]))
        self._later, self._earlier = np.divmod(products, _BASE)
        fixed = self._factors[self._later] @ self._factors[self._earlier]
        trivial = np.abs(fixed - fixed[:, :1, :1] * np.eye(2)).max(axis=(1, 2)) < 1e-12
        varying = ~fixed.any(axis=(1, 2))
        used = np.unique(np.concatenate([pairs[:, 3] for pairs, _ in scheduled]))
        self._members = used if self._family else used[:0]
        self.timetables = []
        for pairs, singles in scheduled:
            member = np.searchsorted(used, pairs[:, 3])
            pairs[:, 3] = 1 + len(products) + member if self._family else 0
            # An identity keeps a qubit in the circuit when nothing else acts on it.
            alone = ~np.isin(singles[:, 1], pairs[:, 1:3])
            index = np.searchsorted(products, singles[:, 3])
            singles[:, 3] = index + 1
            needed = (varying | ~trivial)[index] | alone
            self.timetables.append(Timetable.of(np.concatenate([pairs, singles[needed]])))
        self.forms = [Form(gateset.make), *[PHASED_XZ] * len(products)]
        self.varies = [False, *map(bool, np.ravel(varying))]
        if self._family:
            self.forms += [self._family.form] * len(self._members)
            self.varies += (~self._factors[self._members].any(axis=(1, 2))).tolist()

    def _bound(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The one-qubit gates, and the exponents of the family's gates."""
        factors, powers = self._factors.copy(), self._powers.copy()
        for batch in self._varying:
            batch.fill(factors, powers, parameters)
        for (turns, earlier), place in self._turned.items():
            factors[place] = turn_matrix(turns, parameters) @ factors[earlier]
        return factors[self._later] @ factors[self._earlier], powers[self._members]

    def unitaries(self, parameters: np.ndarray) -> list[np.ndarray]:
        singles, powers = self._bound(parameters)
        members = map(self._family.unitary, powers) if self._family else ()
        return [self._entangler, *singles, *members]

    def arguments(self, parameters: np.ndarray) -> list[Sequence[float]]:
        singles, powers = self._bound(parameters)
        return [(), *exponents(singles).tolist(), *powers[:, None].tolist()]


def _schedule(
    gates: Sequence[Gate],
    known: dict[tuple, tuple[int, int]],
    n_qubits: int,
    occupied: Sequence[int],
    turned: _Turned,
) -> tuple[np.ndarray, np.ndarray]:
    """Timetable rows for the two-qubit gates, each as early as it can be, and the one-qubit gates.

    A one-qubit gate comes just before the gate that needs it, and is given by its product's code,
    and a two-qubit gate as the place of the layer before it. A swap of qubits that are still 0 or
    1 moves an X gate.
    """
    free_at, waiting = [0] * n_qubits, [_IDENTITY] * n_qubits
    for qubit in occupied:
        waiting[qubit] = _FLIP
    rows: list[int] = []
    for gate in gates:
        i, j = gate[:2]
        if i == j:
            waiting[i] = turned[gate.rotations, waiting[i]]
            continue
        place, cost = known[gate[2:]]
        start = free_at[i] if free_at[i] > free_at[j] else free_at[j]
        if not start and not gate.rotations and max(waiting[i], waiting[j]) <= _FLIP:
            if gate.swap:
                waiting[i], waiting[j] = waiting[j], waiting[i]
            continue
        rows += cost, start, place, i, j, waiting[i], waiting[j]
        free_at[i] = free_at[j] = start + cost
        waiting[i], waiting[j] = place + 2 * cost, place + 2 * cost + 1
    table = np.array(rows, dtype=np.int64).reshape(-1, 7)
    costs = table[:, 0]
    step = np.arange(costs.sum()) - np.repeat(np.cumsum(costs) - costs, costs)
    _, starts, places, a, b, on_a, on_b = np.repeat(table, costs, axis=0).T
    time, later = 2 * (starts + step), places + 2 * step

    def block(*columns: np.ndarray | int) -> np.ndarray:
        return np.stack(np.broadcast_arrays(*columns), axis=1)

    singles = [
        block(time, a, NO_QUBIT, _BASE * later + np.where(step, _IDENTITY, on_a)),
        block(time, b, NO_QUBIT, _BASE * (later + 1) + np.where(step, _IDENTITY, on_b)),
        block(2 * max(free_at), np.arange(n_qubits), NO_QUBIT, _BASE * np.array(waiting)),
    ]
    return block(time + 1, a, b, later), np.concatenate(singles)

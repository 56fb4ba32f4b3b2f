"""An ansatz as plain data: a starting state, then fermionic gates with parameter slots."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.ansatz.angles import groups_are_alike, with_own_angles
from fermi_hubbard_cirq.ansatz.catalogue import (
    DEFAULT_NETWORK,
    KINDS,
    NETWORKS,
    read_network,
    read_order,
)
from fermi_hubbard_cirq.ansatz.start import StartingState, read_start, starting_state
from fermi_hubbard_cirq.circuit.gates import FermionicGate, Layer, parametrise
from fermi_hubbard_cirq.circuit.network import apply_swaps
from fermi_hubbard_cirq.model.filling import Filling, FillingLike, asks_for_lowest, read_filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import InputError, choose, whole_number

MAX_LAYERS = 10_000


@dataclass(frozen=True, init=False)
class Ansatz:
    """`layers` layers of the ansatz `kind` on the state `start`. It knows no qubits.

    Args:
        model: The Hamiltonian.
        layers: How many layers. With none, the ansatz is its starting state.
        kind: `ehv`, `hv` or `np`.
        filling: `half`, `lowest`, a total, or (N_up, N_down).
        start: `free`, `perturbed`, `corner`, `spread`, `sites:UP/DOWN` or `orbitals:UP/DOWN`.
        network: `columns`, the paper's swap network, or `sublattice`.
        order: The sublattice network's order of terms: `two-line` or `one-line`. Angles belong to
            one order. If it is left open, the compiler takes the architecture's, and everything
            else takes `two-line`.
    """

    model: HubbardModel
    layers: int
    kind: str
    filling: Filling
    start: str
    network: str
    order: str | None

    def __init__(
        self,
        model: HubbardModel,
        layers: int = 1,
        *,
        kind: str = "ehv",
        filling: FillingLike = "half",
        start: str = "free",
        network: str = DEFAULT_NETWORK,
        order: str | None = None,
    ) -> None:
        if not isinstance(model, HubbardModel):
            raise InputError(f"Give a HubbardModel, not {model!r}.")
        layers = whole_number(layers, "The number of layers", least=0, most=MAX_LAYERS)
        kind = choose(kind, KINDS, "ansatz")
        network = read_network(network, kind, model.lattice)
        order = read_order(order, network)
        if asks_for_lowest(filling):
            read_start(start, model.lattice)
            # The solver loads Numba, which nothing else about an ansatz needs.
            from fermi_hubbard_cirq.simulation.sector.ground_state import lowest_filling

            filling = lowest_filling(model)
        filling = read_filling(filling, model.lattice)
        start = read_start(start, model.lattice, filling)
        vars(self).update(model=model, layers=layers, kind=kind, filling=filling, start=start)
        vars(self).update(network=network, order=order)

    def __str__(self) -> str:
        layers = f"{self.layers:,} layer{'' if self.layers == 1 else 's'}"
        start = "" if self.start == "free" else f", start {self.start}"
        network = "" if self.network == DEFAULT_NETWORK else f", {self.network} network"
        network += f", {self.order} order" if self.order else ""
        return f"{self.model}, {self.filling}, {self.kind.upper()} with {layers}{network}{start}"

    @property
    def n_parameters(self) -> int:
        return self.layers * schedule(self).parameters_per_layer

    @property
    def conserves_spin(self) -> bool:
        """Whether N_up and N_down are each conserved, and not only their sum."""
        return KINDS[self.kind].shared

    @property
    def notes(self) -> tuple[str, ...]:
        """The choices made on the user's behalf."""
        note = self.starting_state.note
        return () if note is None else (note,)

    @cached_property
    def starting_state(self) -> StartingState:
        """The occupied orbitals of each spin."""
        return starting_state(self.start, self.model, self.filling)

    def parameter_names(self) -> list[str]:
        """A name for each entry of the parameter vector."""
        period = schedule(self).period
        return [
            f"layer-{index + 1}-{name}"
            for index in range(self.layers)
            for name in period[index % len(period)].parameter_names
        ]

    def initial_parameters(self) -> np.ndarray:
        """The paper's starting angles: all 1/L for L layers."""
        return np.full(self.n_parameters, 1 / max(self.layers, 1))

    def gates(self) -> list[FermionicGate]:
        """Every gate after the starting state, in the order applied."""
        return [gate for index in range(self.layers) for gate in layer_gates(self, index)]


class Schedule(NamedTuple):
    """The mode on each wire at the start, and the layers that repeat."""

    order: tuple[int, ...]
    period: tuple[Layer, ...]

    @property
    def parameters_per_layer(self) -> int:
        return len(self.period[0].parameter_names)

    def order_after(self, layers: int) -> tuple[int, ...]:
        """The mode on each wire after so many layers."""
        order = list(self.order)
        for layer in self.period[: layers % len(self.period)]:
            apply_swaps(order, (move for step in layer.steps for move, _ in step))
        return tuple(order)


def settled(ansatz: Ansatz) -> Ansatz:
    """The ansatz that a backend simulates, with its order of terms no longer open."""
    order = _order_of(ansatz)
    return ansatz if order == ansatz.order else replace(ansatz, order=order)


def _order_of(ansatz: Ansatz) -> str | None:
    return ansatz.order or next(iter(NETWORKS[ansatz.network]))


def schedule(ansatz: Ansatz) -> Schedule:
    """The swap network that both the compiler and the list of gates are read from."""
    lattice, alike = ansatz.model.lattice, groups_are_alike(ansatz.model)
    return _schedule(lattice, ansatz.kind, ansatz.network, _order_of(ansatz), alike)


@lru_cache(maxsize=16)
def _schedule(lattice: Lattice, kind: str, name: str, order: str | None, alike: bool) -> Schedule:
    shared, own_steps = KINDS[kind]
    network = (own_steps or NETWORKS[name][order])(lattice)
    if shared and not alike:
        network = with_own_angles(network)
    return Schedule(network.order, parametrise(network, lattice, shared=shared))


def layer_gates(ansatz: Ansatz, index: int) -> list[FermionicGate]:
    """The gates of one layer, with their slots in the whole parameter vector."""
    plan = schedule(ansatz)
    offset = index * plan.parameters_per_layer
    steps = plan.period[index % len(plan.period)].steps
    return [gate.shifted(offset) for step in steps for _, gate in step if gate is not None]


def checked_parameters(ansatz: Ansatz, parameters: ArrayLike) -> np.ndarray:
    """Return `parameters` as a vector of finite floats that fits the ansatz."""
    try:
        values = np.asarray(parameters)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "fiu":
        raise InputError("The parameters must be a list of real numbers.")
    if values.shape != (ansatz.n_parameters,):
        for order in NETWORKS[ansatz.network]:
            if values.shape == (replace(ansatz, order=order).n_parameters,):
                raise InputError(
                    f"These {len(values)} parameters fit the {order} order of terms, but this "
                    f"ansatz has the {_order_of(ansatz)} order and takes {ansatz.n_parameters}. "
                    "Give Ansatz the same order= to optimise and to compile."
                )
        found = len(values) if values.ndim == 1 else f"an array of shape {values.shape}"
        raise InputError(f"This ansatz takes {ansatz.n_parameters} parameters, not {found}.")
    if not np.isfinite(values).all():
        raise InputError("The parameters must be finite, but they include NaN or infinity.")
    return np.ascontiguousarray(values, dtype=float)

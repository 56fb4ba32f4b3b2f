"""An ansatz: the few choices from which a whole variational circuit follows."""

from collections import namedtuple
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar, cast

import numpy as np

from fermi_hubbard_cirq.ansatz.angles import (
    parametrise,
    small_hops,
    without_onsite,
)
from fermi_hubbard_cirq.ansatz.catalogue import (
    DEFAULT_NETWORK,
    KINDS,
    NETWORKS,
    read_network,
)
from fermi_hubbard_cirq.ansatz.onsite import (
    OnsiteSteps,
    default_layers,
    opens_with_its_step,
    read_onsite_steps,
)
from fermi_hubbard_cirq.ansatz.sharing import Sharing, groups_are_alike, with_own_angles
from fermi_hubbard_cirq.ansatz.start import SOLVED, is_basis_state, read_start, starting_state
from fermi_hubbard_cirq.ansatz.tailoring import Pick, Tailoring, Template, picks_of
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, on_schedule
from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.circuit.schedule import Groups, Schedule
from fermi_hubbard_cirq.circuit.start import StartingState
from fermi_hubbard_cirq.model.filling import Filling, FillingLike, asks_for_lowest, read_filling
from fermi_hubbard_cirq.model.graph import Graph, graph_of, is_basic
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.support.errors import InputError, choose, whole_number

MAX_LAYERS = 10_000
# Programs unpack five fields from `Ansatz.gates()`, so a gate with no phase leaves out the rest.
_PlainGate = namedtuple("_PlainGate", ["a", "b", "theta", "phi", "unsigned"])


class Pin(NamedTuple):
    """A start that was solved for, kept because another machine or release may choose otherwise."""

    model: HubbardModel
    state: StartingState


@dataclass(frozen=True, init=False)
class Ansatz:
    """`layers` layers of the ansatz `kind` on the state `start`. It knows no qubits.

    Args:
        model: The Hamiltonian.
        layers: How many layers. With none, the ansatz is its starting state.
        kind: `ehv`, `hv`, `np` or `phased`.
        filling: `half`, `lowest`, a total, or (N_up, N_down).
        start: `free`, `perturbed`, `corner`, `spread`, `neel`, `mean-field`, `sites:UP/DOWN` or
            `orbitals:UP/DOWN`.
        network: `columns`, the paper's swap network; `sublattice`; or `general`, for any terms.
            The default is `columns` if that reaches every term, and else `general` on one line.
        order: The order of terms of the last two: `two-line` or `one-line`. Angles belong to one
            order. If it is left open, the compiler takes the architecture's, and everything else
            takes `two-line`.
        onsite_steps: How many layers keep their onsite gates, or a list of those layers, counted
            from 1. By default all do. If it is given, no other interaction has gates.
    """

    model: HubbardModel
    layers: int
    kind: str
    filling: Filling
    start: str
    network: str
    order: str | None
    onsite_steps: OnsiteSteps
    _pin: Pin | None = field(compare=False, repr=False)
    _tailoring: Tailoring | None = field(repr=False)

    def __init__(
        self,
        model: HubbardModel,
        layers: int = 1,
        *,
        kind: str = "ehv",
        filling: FillingLike = "half",
        start: str = "free",
        network: str | None = None,
        order: str | None = None,
        onsite_steps: int | Sequence[int] | None = None,
        _pin: Pin | None = None,
        _tailoring: Tailoring | None = None,
    ) -> None:
        if not isinstance(model, HubbardModel):
            raise InputError(f"Give a HubbardModel, not {model!r}.")
        layers = whole_number(layers, "The number of layers", least=0, most=MAX_LAYERS)
        kind = choose(kind, KINDS, "ansatz")
        network, order = read_network(network, order, kind, gated_terms(model, onsite_steps))
        onsite_steps = read_onsite_steps(onsite_steps, model.lattice, layers)
        if asks_for_lowest(filling):
            read_start(start, model.lattice)
            # The solver loads Numba, which nothing else about an ansatz needs.
            from fermi_hubbard_cirq.simulation.sector.ground_state import lowest_filling

            filling = lowest_filling(model)
        filling = read_filling(filling, model.lattice)
        start = read_start(start, model.lattice, filling)
        vars(self).update(model=model, layers=layers, kind=kind, filling=filling, start=start)
        if _pin and (_pin.model, _pin.state.filling, _pin.state.name) != (model, filling, start):
            _pin = None
        vars(self).update(network=network, order=order, onsite_steps=onsite_steps, _pin=_pin)
        holds = _tailoring and _suits(_tailoring, self)
        vars(self).update(_tailoring=_tailoring if holds else None)

    def __str__(self) -> str:
        layers = f"{self.layers:,} layer{'' if self.layers == 1 else 's'}"
        if self.onsite_steps is not None:
            steps = len(self.onsite_layers)
            layers += f" and {steps:,} onsite step{'' if steps == 1 else 's'}"
        start = "" if self.start == "free" else f", start {self.start}"
        network = "" if self.network == DEFAULT_NETWORK else f", {self.network} network"
        network += f", {self.order} order" if self.order else ""
        kind = "tailored " * bool(self._tailoring) + self.kind.upper()
        return f"{self.model}, {self.filling}, {kind} with {layers}{network}{start}"

    @property
    def n_parameters(self) -> int:
        """The length of the vector of angles."""
        return schedule(self).n_parameters(self.layers)

    @property
    def onsite_layers(self) -> tuple[int, ...]:
        """The layers that have their onsite gates, counted from 1."""
        return tuple(layer for layer in onsite_layers(self) if layer <= self.layers)

    @property
    def conserves_spin(self) -> bool:
        """Whether N_up and N_down are each conserved, and not only their sum."""
        return KINDS[self.kind].conserves_spin

    @property
    def notes(self) -> tuple[str, ...]:
        """The choices made on the user's behalf."""
        return self.circuit().notes

    @cached_property
    def starting_state(self) -> StartingState:
        """The occupied orbitals of each spin."""
        if self._pin:
            return self._pin.state
        return starting_state(self.start, self.model, self.filling)

    def parameter_names(self) -> list[str]:
        """A name for each entry of the parameter vector."""
        return schedule(self).parameter_names(self.layers)

    def initial_parameters(self) -> np.ndarray:
        """The paper's starting angles: all 1/L for L layers. For `phased`, `small_hops`."""
        if KINDS[self.kind].has_phases:
            return small_hops(self.circuit())
        return self.circuit().initial_parameters()

    def gates(self) -> list[FermionicGate]:
        """Every gate after the starting state, in the order applied."""
        gates = self.circuit().gates()
        return [
            g if g.phase or g.chi is not None else cast(FermionicGate, _PlainGate(*g[:5]))
            for g in gates
        ]

    def circuit(self) -> FermionicCircuit:
        """The starting state and the gates, which is all that compiling and simulating read."""
        return self._circuit

    @cached_property
    def _circuit(self) -> FermionicCircuit:
        start, mixes = self.starting_state, not self.conserves_spin
        return on_schedule(self.model, start, schedule(self), self.layers, mixes_spins=mixes)


CircuitLike = Ansatz | FermionicCircuit
AnyCircuit = TypeVar("AnyCircuit", bound=CircuitLike)


def fitted(source: AnyCircuit, wirings: Iterable[str | None]) -> AnyCircuit:
    """With an open order of terms set to the first of `wirings` that its network has."""
    if not isinstance(source, Ansatz) or source.order:
        return source
    order = next(wiring for wiring in wirings if wiring in NETWORKS[source.network])
    return source if order is None else replace(source, order=order)


def settled(ansatz: Ansatz) -> Ansatz:
    """The ansatz that a backend simulates, with its order of terms no longer open."""
    return fitted(ansatz, NETWORKS[ansatz.network])


def pinned(ansatz: Ansatz) -> Pin | None:
    """The start's orbitals, if its name does not fix them."""
    return Pin(ansatz.model, ansatz.starting_state) if ansatz.start in SOLVED else None


def onsite_layers(ansatz: Ansatz) -> tuple[int, ...]:
    """The layers that are chosen to keep their step, with any past the ansatz's last."""
    steps = ansatz.onsite_steps
    if not isinstance(steps, int):
        return tuple(range(1, ansatz.layers + 1)) if steps is None else steps
    is_idle = is_basis_state(ansatz.start) and opens_with_its_step(_periodic(ansatz).period[0])
    return default_layers(steps, ansatz.layers, skip_first=is_idle)


def with_steps_chosen(ansatz: Ansatz) -> Ansatz:
    """The same circuit, with onsite steps that do not move if its number of layers changes."""
    if not isinstance(ansatz.onsite_steps, int):
        return ansatz
    return replace(ansatz, onsite_steps=onsite_layers(ansatz))


def tailored(ansatz: Ansatz, picks: Iterable[Pick], groups: Groups | None) -> Ansatz:
    """With these gates in place of its own. Layers that are added later have the usual ones."""
    ansatz = with_steps_chosen(settled(ansatz))
    tailoring = Tailoring(_frame(ansatz), ansatz.layers, frozenset(picks), groups)
    return replace(ansatz, _tailoring=tailoring)


def untailored(ansatz: Ansatz) -> Ansatz:
    return replace(ansatz, _tailoring=None)


def tailoring_of(ansatz: Ansatz) -> Tailoring | None:
    return ansatz._tailoring


@lru_cache(maxsize=16)
def template_of(ansatz: Ansatz) -> Template:
    """Every meeting at which the ansatz could have a gate."""
    return Template(_periodic(ansatz), ansatz.layers)


def _frame(ansatz: Ansatz) -> tuple:
    return gated_terms(ansatz.model, ansatz.onsite_steps), ansatz.kind, ansatz.network, ansatz.order


def _suits(tailoring: Tailoring, ansatz: Ansatz) -> bool:
    """Whether it is for this network, and has no interaction outside the onsite steps."""
    if tailoring.frame != _frame(ansatz):
        return False
    if ansatz.onsite_steps is None:
        return True
    kept, n = onsite_layers(ansatz), ansatz.model.lattice.n_sites
    return all(p.is_hop or (p.layer in kept and p.b - p.a == n) for p in tailoring.picks)


def schedule(ansatz: Ansatz) -> Schedule:
    """The gates and swaps, which unlike the starting state are always quick to find."""
    return _tailored_schedule(ansatz) if ansatz._tailoring else _usual_schedule(ansatz)


@lru_cache(maxsize=16)
def _tailored_schedule(ansatz: Ansatz) -> Schedule:
    assert ansatz._tailoring is not None
    _, layers, picks, groups = ansatz._tailoring
    usual = picks_of(_usual_schedule(ansatz), ansatz.layers) if ansatz.layers > layers else ()
    gates = [p for p in picks if p.layer <= ansatz.layers] + [p for p in usual if p.layer > layers]
    return template_of(untailored(ansatz)).schedule(gates, groups)


def _usual_schedule(ansatz: Ansatz) -> Schedule:
    whole = _periodic(ansatz)
    if ansatz.onsite_steps is None:
        return whole
    kept, free = set(onsite_layers(ansatz)), _periodic(ansatz, onsite=False)
    layers = (
        (whole if index + 1 in kept else free).period[index % len(whole.period)]
        for index in range(max(ansatz.layers, 1))
    )
    return whole._replace(period=tuple(layers))


def _periodic(ansatz: Ansatz, *, onsite: bool = True) -> Schedule:
    """With an onsite step in every layer, or in none."""
    order = ansatz.order or next(iter(NETWORKS[ansatz.network]))
    graph = gated_terms(ansatz.model, ansatz.onsite_steps)
    return _schedule(ansatz.model, graph, ansatz.kind, ansatz.network, order, onsite)


def gated_terms(model: HubbardModel, onsite_steps: object) -> Graph:
    """A count of onsite steps leaves the rest of the circuit free, as Wick's theorem needs."""
    return graph_of(model) if onsite_steps is None else graph_of(model)._replace(densities=())


@lru_cache(maxsize=16)
def _schedule(
    model: HubbardModel, graph: Graph, name: str, network: str, order: str | None, onsite: bool
) -> Schedule:
    kind, sharing = KINDS[name], Sharing(model, graph)
    moves = (kind.own_steps or NETWORKS[network][order])(graph)
    if not (kind.shares_angles and is_basic(model)):
        moves = moves._replace(angles=())
    elif not groups_are_alike(model):
        moves = with_own_angles(moves)
    potentials = sharing.potentials(conserves_spin=kind.conserves_spin)
    period = parametrise(moves if onsite else without_onsite(moves), kind.gate, sharing, potentials)
    return Schedule(moves.order, period, order)

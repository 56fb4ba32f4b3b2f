"""The fermionic circuit: what the compiler, the counter and every simulator read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.circuit.gates import FermionicGate, read_gate
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE, TWO_LINE, Schedule, scheduled
from fermi_hubbard_cirq.circuit.start import StartingState, read_state
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Site, site_and_spin
from fermi_hubbard_cirq.support.errors import InputError


@dataclass(frozen=True, init=False, repr=False)
class FermionicCircuit:
    """A start, then gates whose angles are slots in a parameter vector. It knows no qubits.

    Args:
        model: Whose modes it acts on, and whose energy is measured. `lattice.mode` numbers them.
        start: The occupied modes, or (up, down) with each spin's orbitals as rows.
        gates: In the order applied. Any two modes may meet, and gates may share slots.
    """

    model: HubbardModel
    starting_state: StartingState = field(compare=False)
    schedule: Schedule = field(hash=False)
    layers: int
    _orbitals: tuple[bytes, bytes]  # the start, in a form that can be compared

    def __init__(
        self, model: HubbardModel, start: Any, gates: Iterable[FermionicGate] = ()
    ) -> None:
        if not isinstance(model, HubbardModel):
            raise InputError(f"Give a HubbardModel, not {model!r}.")
        if isinstance(gates, FermionicGate) or not isinstance(gates, Iterable):
            raise InputError(f"Give a list of gates, not {gates!r}.")
        n = model.lattice.n_sites
        schedule = scheduled([read_gate(gate, 2 * n) for gate in gates], n)
        vars(self).update(vars(on_schedule(model, read_state(start, n), schedule, 1)))

    def __str__(self) -> str:
        count = sum(len(layer.gates) for layer, _ in self.schedule.layers(self.layers))
        return f"{self.model}, {self.filling}, circuit of {count:,} gate{'s' * (count != 1)}"

    def __repr__(self) -> str:
        return f"<FermionicCircuit: {self}>"

    @property
    def modes(self) -> list[tuple[Site, str]]:
        """The site and spin of each mode."""
        lattice = self.model.lattice
        return [site_and_spin(lattice, mode) for mode in range(2 * lattice.n_sites)]

    @property
    def filling(self) -> Filling:
        return self.starting_state.filling

    @cached_property
    def n_parameters(self) -> int:
        """The length of the vector of angles."""
        return self.schedule.n_parameters(self.layers)

    @cached_property
    def conserves_spin(self) -> bool:
        """Whether N_up and N_down are each conserved, and not only their sum."""
        n = self.model.lattice.n_sites
        gates = (gate for layer in self.schedule.period for gate in layer.gates)
        return not any(gate.theta is not None and gate.a < n <= gate.b for gate in gates)

    @property
    def notes(self) -> tuple[str, ...]:
        """The choices made on the user's behalf."""
        return tuple(filter(None, [self.starting_state.note]))

    def circuit(self) -> "FermionicCircuit":
        """Itself, so that it serves wherever an ansatz does."""
        return self

    def initial_parameters(self) -> np.ndarray:
        """The angles that stand in where none are given: the paper's 1/L for L layers."""
        return np.full(self.n_parameters, 1 / max(self.layers, 1))

    def gates(self) -> list[FermionicGate]:
        """Every gate after the start, in the order applied."""
        layers = self.schedule.layers(self.layers)
        return [gate.shifted(offset) for layer, offset in layers for gate in layer.gates]


def on_schedule(
    model: HubbardModel,
    start: StartingState,
    schedule: Schedule,
    layers: int,
    *,
    mixes_spins: bool = False,
) -> FermionicCircuit:
    """The circuit of gates whose FSWAPs are already chosen.

    `mixes_spins` gives it the states of a family that does, even if its own gates do not.
    """
    for orbitals in start[:2]:
        orbitals.flags.writeable = False
    circuit = object.__new__(FermionicCircuit)
    vars(circuit).update(model=model, starting_state=start, schedule=schedule, layers=layers)
    vars(circuit).update(_orbitals=tuple(map(_as_bytes, start[:2])))
    if mixes_spins:
        vars(circuit).update(conserves_spin=False)
    return circuit


def _as_bytes(orbitals: np.ndarray) -> bytes:
    """Equal for equal values, whatever their type and the signs of their zeros."""
    return ((orbitals if orbitals.imag.any() else orbitals.real) + 0).tobytes()


class CircuitSource(Protocol):
    """What makes a circuit: an ansatz, or a circuit itself."""

    def circuit(self) -> FermionicCircuit: ...


def circuit_of(source: object) -> FermionicCircuit:
    if not callable(make := getattr(source, "circuit", None)):
        raise InputError(f"Give an Ansatz or a FermionicCircuit, not {source!r}.")
    return make()


def checked_parameters(source: CircuitSource, parameters: ArrayLike) -> np.ndarray:
    """Return `parameters` as a vector of finite floats that fits the circuit."""
    try:
        values = np.asarray(parameters)
    except ValueError:
        values = np.asarray(None)
    if values.dtype.kind not in "fiu":
        raise InputError("The parameters must be a list of real numbers.")
    circuit = source.circuit()
    if values.shape != (circuit.n_parameters,):
        found = len(values) if values.ndim == 1 else f"an array of shape {values.shape}"
        others = {ONE_LINE: TWO_LINE, TWO_LINE: ONE_LINE, None: None}
        other = None if source is circuit else others[circuit.schedule.wiring]
        message = f"This circuit takes {circuit.n_parameters} parameters, not {found}."
        if other:
            message += (
                f" Angles that fit the {other} order of terms do not fit this one: give Ansatz "
                "the same order= to optimise and to compile."
            )
        raise InputError(message)
    if not np.isfinite(values).all():
        raise InputError("The parameters must be finite, but they include NaN or infinity.")
    return np.ascontiguousarray(values, dtype=float)

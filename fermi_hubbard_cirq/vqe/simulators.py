"""The simulators that a run can use. A new one is a module and an entry in `SIMULATORS`."""

from collections.abc import Callable
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.simulation.backend import Backend, sector_of
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SMALLER
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.memory import require_memory

AUTO = "auto"
MOST_QUBITS_FOR_QSIM = 16


class Needs(NamedTuple):
    """What a run asks of its simulator. `states` are for shots, superpositions and a target."""

    gradient: bool = False
    states: bool = False
    device_noise: bool = False


class Simulator(NamedTuple):
    """A way to evaluate circuits.

    Attributes:
        name: As `--backend` takes it.
        make: Its backend for an ansatz that is routed for the named architecture.
        memory: A bound on the bytes that the backend takes.
        amplitudes: Its time for a gradient, as the size of a sector that takes as long.
        check: Raises `InputError`, with the remedy, unless it can take the ansatz.
        is_preferred: Whether `auto` tries it before the others.
        has_states: If not, a run on it has no shots, and is compared with no exact ground state.
    """

    name: str
    make: Callable[[Ansatz, str], Backend]
    memory: Callable[[Ansatz, Needs], int]
    amplitudes: Callable[[Ansatz], int]
    check: Callable[[Ansatz, Needs], None]
    is_preferred: Callable[[Ansatz, Needs], bool] = lambda ansatz, needs: False
    has_states: bool = True

    def require(self, ansatz: Ansatz, needs: Needs) -> None:
        if needs.states and not self.has_states:
            raise InputError(
                f"The {self.name} backend holds no state, which --shots, --target-fidelity and "
                "--degenerate superposition need. Leave those out, or use a smaller lattice."
            )
        self.check(ansatz, needs)


def _check_sector(ansatz: Ansatz, needs: Needs) -> None:
    require_memory(SectorBackend.memory_needed(ansatz), f"Simulating {sector_of(ansatz)}", SMALLER)


SECTOR = Simulator(
    "sector",
    make=lambda ansatz, architecture: SectorBackend(ansatz),
    memory=lambda ansatz, needs: SectorBackend.memory_needed(ansatz),
    amplitudes=lambda ansatz: sector_of(ansatz).size,
    check=_check_sector,
)


# The qsim backend loads Numba, which checking a run's options does without.
def _make_qsim(ansatz: Ansatz, architecture: str) -> Backend:
    from fermi_hubbard_cirq.execution.qsim_backend import QsimBackend

    return QsimBackend(ansatz, architecture)


def _qsim_memory(ansatz: Ansatz, needs: Needs) -> int:
    from fermi_hubbard_cirq.execution.qsim_backend import QsimBackend

    return QsimBackend.memory_needed(ansatz, gradient=needs.gradient)


def _check_qsim(ansatz: Ansatz, needs: Needs) -> None:
    from fermi_hubbard_cirq.execution.qsim_backend import require_qsim_memory
    from fermi_hubbard_cirq.execution.qsim_engine import load_qsim

    require_qsim_memory(ansatz, gradient=needs.gradient)
    load_qsim()


def _suits_qsim(ansatz: Ansatz, needs: Needs) -> bool:
    return needs.device_noise or 2 * ansatz.model.lattice.n_sites <= MOST_QUBITS_FOR_QSIM


QSIM = Simulator(
    "qsim",
    make=_make_qsim,
    memory=_qsim_memory,
    amplitudes=lambda ansatz: 8 * 4**ansatz.model.lattice.n_sites,
    check=_check_qsim,
    is_preferred=_suits_qsim,
)

SIMULATORS = {simulator.name: simulator for simulator in (SECTOR, QSIM)}


def choose_simulator(name: str, ansatz: Ansatz, needs: Needs) -> Simulator:
    """The one named. For `auto`, the preferred one, or else the first that can take the ansatz."""
    every = list(SIMULATORS.values())
    preferred = [simulator for simulator in every if simulator.is_preferred(ansatz, needs)]
    refusals = []
    for simulator in (preferred or every) if name == AUTO else [SIMULATORS[name]]:
        try:
            simulator.require(ansatz, needs)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            return simulator
    raise refusals[0]

"""The simulators that a run can use. A new one is a module and an entry in `SIMULATORS`."""

from collections.abc import Callable
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.catalogue import KINDS
from fermi_hubbard_cirq.ansatz.start import MEAN_FIELD, is_basis_state
from fermi_hubbard_cirq.simulation.backend import Backend, sector_of
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SMALLER
from fermi_hubbard_cirq.simulation.wick.stages import stages_of
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.memory import require_memory

AUTO = "auto"
MOST_QUBITS_FOR_QSIM = 16
FEWEST_AMPLITUDES_FOR_WICK = 100_000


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
        has_states: If not, a run on it has no shots, and knows its fidelity only at the end.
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
    remedy = _without_a_state(ansatz, needs)
    require_memory(SectorBackend.memory_needed(ansatz), f"Simulating {sector_of(ansatz)}", remedy)


def _without_a_state(ansatz: Ansatz, needs: Needs) -> str:
    """What would work where the state does not fit in memory."""
    if needs.states:
        return f"{SMALLER} Exact energies need no state with --onsite-steps 1 or --max-gates N."
    options = "--onsite-steps 1" if ansatz.conserves_spin else "--ansatz phased --onsite-steps 1"
    if stages_of(ansatz.circuit()) is not None:
        return "Use --backend wick, which needs no state."
    return (
        f"Use {options}, which is exact at any size; --max-gates N, which chooses such a "
        "circuit; or a smaller lattice."
    )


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

    try:
        require_qsim_memory(ansatz, gradient=needs.gradient)
    except InputError:
        _check_sector(ansatz, needs)  # which that refusal offers as the remedy
        raise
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


def _make_wick(ansatz: Ansatz, architecture: str) -> Backend:
    from fermi_hubbard_cirq.simulation.wick.backend import WickBackend

    return WickBackend(ansatz)


def _wick_memory(ansatz: Ansatz, needs: Needs) -> int:
    from fermi_hubbard_cirq.simulation.wick.backend import WickBackend

    return WickBackend.memory_needed(ansatz)


def _check_wick(ansatz: Ansatz, needs: Needs) -> None:
    from fermi_hubbard_cirq.simulation.wick.backend import checked_stages

    checked_stages(ansatz)


def _suits_wick(ansatz: Ansatz, needs: Needs) -> bool:
    """Where it is far faster. The paper's circuit keeps its state for as long as one fits."""
    is_local = is_basis_state(ansatz.start) or ansatz.start == MEAN_FIELD
    is_meant = is_local or ansatz.onsite_steps is not None or KINDS[ansatz.kind].has_phases
    is_large = sector_of(ansatz).size > FEWEST_AMPLITUDES_FOR_WICK
    return is_meant and is_large and not needs.states and stages_of(ansatz.circuit()) is not None


WICK = Simulator(
    "wick",
    make=_make_wick,
    memory=_wick_memory,
    amplitudes=lambda ansatz: 2 * ansatz.model.lattice.n_sites**3,
    check=_check_wick,
    is_preferred=_suits_wick,
    has_states=False,
)

SIMULATORS = {simulator.name: simulator for simulator in (SECTOR, QSIM, WICK)}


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

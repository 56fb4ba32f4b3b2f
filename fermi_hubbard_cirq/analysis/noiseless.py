"""What a circuit would give with no noise and endless shots, to set beside what it gave."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.model.lattice import Site
from fermi_hubbard_cirq.support.errors import TooLargeError
from fermi_hubbard_cirq.support.memory import available_memory

if TYPE_CHECKING:
    from fermi_hubbard_cirq.simulation.backend import Backend

# Each is a few seconds' work: amplitudes times gates, and the sites of Wick's N⁴ sums.
_MOST_SECTOR_WORK = 5e9
_MOST_WICK_SITES = 100


class SiteResult(NamedTuple):
    """The mean of n↑, n↓ and n↑ n↓ on one site."""

    site: Site
    up: float
    down: float
    double_occupancy: float


class Noiseless(NamedTuple):
    """The exact values in the circuit's own state, and the backend that found them."""

    energy: float
    double_occupancy: float
    densities: tuple[SiteResult, ...]
    backend: str


@lru_cache(maxsize=1)
def noiseless_values(circuit: FermionicCircuit, parameters: tuple[float, ...]) -> Noiseless:
    """It raises `TooLargeError` if no backend is quick. A job's batches share one evaluation."""
    backend = _quick_backend(circuit)
    same, opposite = backend.occupations(parameters)
    columns = [np.diag(matrix).tolist() for matrix in (*same, opposite)]
    densities = tuple(sorted(map(SiteResult, circuit.model.lattice.sites, *columns)))
    return Noiseless(
        backend.energy(parameters), float(np.mean(columns[2])), densities, backend.name
    )


def _quick_backend(circuit: FermionicCircuit) -> "Backend":
    from fermi_hubbard_cirq.simulation.backend import sector_of
    from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
    from fermi_hubbard_cirq.simulation.wick.backend import WickBackend
    from fermi_hubbard_cirq.simulation.wick.stages import stages_of

    n, size = circuit.model.lattice.n_sites, sector_of(circuit).size
    is_quick = size * (len(circuit.gates()) + 10 * n) <= _MOST_SECTOR_WORK
    if is_quick and SectorBackend.memory_needed(circuit) <= available_memory():
        return SectorBackend(circuit)
    if n <= _MOST_WICK_SITES and stages_of(circuit) is not None:
        return WickBackend(circuit)
    raise TooLargeError(
        "Its state is too large to simulate quickly, and Wick's theorem takes only circuits with "
        f"one onsite step, on up to {_MOST_WICK_SITES} sites."
    )

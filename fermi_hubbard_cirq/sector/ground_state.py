"""Exact ground states."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator, eigsh

from fermi_hubbard_cirq.memory import require_memory
from fermi_hubbard_cirq.model.filling import Filling, FillingLike, asks_for_lowest, read_filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, energy_scale
from fermi_hubbard_cirq.sector.basis import Sector, checked_state
from fermi_hubbard_cirq.sector.hamiltonian import SectorHamiltonian


@dataclass(frozen=True, eq=False)
class GroundState:
    """The lowest level of a sector. `vectors` holds an orthonormal basis of it, one a row."""

    energy: float
    n_up: int
    n_down: int
    degeneracy: int
    double_occupancy: float
    sector: Sector
    vectors: np.ndarray

    def fidelity(self, state: ArrayLike) -> float:
        """The weight of `state` in the whole ground space."""
        return float(np.sum(np.abs(self.vectors @ checked_state(self.sector, state)) ** 2))


def ground_state_memory(sector: Sector) -> int:
    """The bytes that `exact_ground_state` needs."""
    return 8 * 48 * sector.size


def _require_memory(sector: Sector) -> None:
    what = f"The exact ground state of {sector}"
    require_memory(ground_state_memory(sector), what, "Use a smaller lattice or fewer fermions.")


def exact_ground_state(
    model: HubbardModel, filling: FillingLike = "half", *, conserves_spin: bool = True
) -> GroundState:
    """The ground space at this filling or, without `conserves_spin`, at its total N."""
    n = model.lattice.n_sites
    counts = read_filling(
        lowest_filling(model) if asks_for_lowest(filling) else filling, model.lattice
    )
    sector = Sector(n, counts, conserves_spin)
    _require_memory(sector)
    apply = SectorHamiltonian(model, sector).apply
    if sector.size <= 1000:
        energies, vectors = np.linalg.eigh([apply(row) for row in np.eye(sector.size)])
    else:
        operator = LinearOperator((sector.size, sector.size), apply, dtype=float)
        start = np.random.default_rng(0).standard_normal(sector.size)
        energies, vectors = eigsh(operator, k=6, which="SA", v0=start)
    vectors = vectors[:, energies < energies.min() + 1e-9 * energy_scale(model)].T
    occupations = sector.occupations()
    doubles = np.mean(vectors**2 @ np.bitwise_count(occupations & occupations >> n)) / n
    return GroundState(
        float(energies.min()), *counts, len(vectors), float(doubles), sector, vectors
    )


def lowest_filling(model: HubbardModel) -> Filling:
    """The filling of lowest energy. An odd N has one more up; ties go to the fewest fermions."""
    n = model.lattice.n_sites
    _require_memory(Sector(n, read_filling(n, model.lattice)))
    energies = np.array([exact_ground_state(model, total).energy for total in range(2 * n + 1)])
    best = int(np.argmax(energies < energies.min() + 1e-9 * energy_scale(model)))
    return read_filling(best, model.lattice)

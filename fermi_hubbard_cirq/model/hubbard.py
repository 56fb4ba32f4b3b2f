"""The Fermi-Hubbard Hamiltonian, built by OpenFermion and renumbered along the snake."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.errors import InputError, finite_number
from fermi_hubbard_cirq.model.lattice import Lattice, place_of

if TYPE_CHECKING:
    import openfermion

_Term = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class HubbardModel:
    """H = -t Σ_<ij>,σ (a†_iσ a_jσ + h.c.) + u Σ_i n_i↑ n_i↓, equation 1 of the paper."""

    lattice: Lattice
    t: float = 1.0
    u: float = 2.0

    def __post_init__(self) -> None:
        if not isinstance(self.lattice, Lattice):
            raise InputError(f"Give a Lattice, such as Lattice(2, 3), not {self.lattice!r}.")
        object.__setattr__(self, "t", finite_number(self.t, "t"))
        object.__setattr__(self, "u", finite_number(self.u, "U"))

    def __str__(self) -> str:
        return f"{self.lattice}, t = {self.t:g}, U = {self.u:g}"

    def fermion_operator(self) -> "openfermion.FermionOperator":
        """The Hamiltonian. Mode s is spin up on `lattice.sites[s]`, mode s + N spin down."""
        import openfermion

        operator = openfermion.FermionOperator()
        for term, unit in _unit_terms(self.lattice).items():
            if coefficient := unit * (self.t if len(term) == 2 else self.u):
                operator.terms[term] = coefficient
        return operator

    def qubit_operator(self) -> "openfermion.QubitOperator":
        """The Jordan-Wigner transform of `fermion_operator`."""
        import openfermion

        return openfermion.jordan_wigner(self.fermion_operator())

    def hopping_matrix(self) -> np.ndarray:
        """The one-body Hamiltonian of either spin, N by N, in snake order."""
        n = self.lattice.n_sites
        matrix = np.zeros((n, n))
        for term, unit in _unit_terms(self.lattice).items():
            if len(term) == 2 and term[0][0] < n:
                matrix[term[0][0], term[1][0]] = unit * self.t
        return matrix

    def onsite_strengths(self) -> np.ndarray:
        """The coefficient of n↑ n↓ on each site, in snake order."""
        return np.full(self.lattice.n_sites, self.u)


def energy_scale(model: HubbardModel) -> float:
    """The model's unit of energy, so that tolerances mean the same in eV as in units of t."""
    return max(abs(model.t), abs(model.u) / 8) or 1.0


@lru_cache(maxsize=8)
def _unit_terms(lattice: Lattice) -> dict[_Term, float]:
    """The terms at t = U = 1, to be scaled: OpenFermion drops coefficients below 1e-8."""
    # Importing OpenFermion takes seconds, which a refusal of bad input should not wait for.
    import openfermion

    def renumber(index: int) -> int:
        site, spin = divmod(index, 2)
        row, column = divmod(site, lattice.width)
        return spin * lattice.n_sites + place_of(lattice, column, row)

    operator = openfermion.fermi_hubbard(lattice.width, lattice.height, 1.0, 1.0, periodic=False)
    return {
        tuple((renumber(index), action) for index, action in term): float(np.real(coefficient))
        for term, coefficient in operator.terms.items()
    }

"""What is evolved: a model, and the state that it acts on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.start import StartingState, known_occupations
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.terms import Pair


@dataclass(frozen=True, eq=False)
class Quench:
    """H, split about the mean filling n̄ into Σ h_ab a†_a a_b and Σ g_ab (n_a - n̄_a)(n_b - n̄_b).

    Attributes:
        start: The circuit that makes the first state, on the model that evolves it.
        angles: That circuit's.
        name: What the start is called.
        is_whole: Whether the steps must be right for any state and in every phase. If not, they
            need only give this start's occupation numbers.
    """

    start: FermionicCircuit
    angles: np.ndarray
    name: str
    is_whole: bool = False

    @property
    def model(self) -> HubbardModel:
        return self.start.model

    @property
    def n_sites(self) -> int:
        return self.model.lattice.n_sites

    @cached_property
    def determinant(self) -> StartingState | None:
        """The state that the steps act on, if it is known to be a determinant."""
        return None if self.is_whole or self.start.gates() else self.start.starting_state

    @cached_property
    def known(self) -> dict[int, bool]:
        """Whether each mode is occupied, for a spin that starts in a basis state."""
        return {} if self.determinant is None else known_occupations(self.determinant)

    @cached_property
    def strengths(self) -> dict[Pair, float]:
        """g, by the modes `a < b`. None is zero."""
        terms, n = terms_of(self.model), self.n_sites
        onsite = {(site, site + n): u for site, u in enumerate(terms.onsite.tolist()) if u}
        return {**onsite, **terms.densities}

    @property
    def is_one_pair(self) -> bool:
        """Whether the evolution of two fermions is the whole answer."""
        return self.determinant is not None and sum(self.start.filling) <= 2

    @cached_property
    def background(self) -> np.ndarray:
        """n̄, by mode."""
        filling = np.zeros(2) if self.is_one_pair else np.array(self.start.filling)
        return np.repeat(filling / self.n_sites, self.n_sites)

    @cached_property
    def one_body(self) -> np.ndarray:
        """h, by spin. It has the potential that the background puts on each mode."""
        hartree, n = np.zeros(2 * self.n_sites), self.n_sites
        for (a, b), strength in self.strengths.items():
            hartree[[a, b]] += strength * self.background[[b, a]]
        return terms_of(self.model).one_body + hartree.reshape(2, n, 1) * np.eye(n)

    @cached_property
    def levels(self) -> np.ndarray:
        """The eigenvalues of h, by spin."""
        return np.linalg.eigvalsh(self.one_body)

    def hop(self, a: int, b: int) -> complex:
        """h_ab, for any two modes."""
        (spin, a), (other, b) = divmod(a, self.n_sites), divmod(b, self.n_sites)
        return self.one_body[spin, a, b] if spin == other else 0

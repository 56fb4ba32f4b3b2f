"""How far a design's evolution of one and two fermions is from the exact one."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.dynamics.circuits.design import Angles, Design
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.fit.orbitals import Orbitals
from fermi_hubbard_cirq.dynamics.fit.scattering import Scattering, Spin
from fermi_hubbard_cirq.model.terms import Pair

_FEWEST_HOLES = 0.1  # below this filling, their channel is not worth its time


def pair_states(design: Design, time: float) -> int:
    """The order of a distance's largest matrices. Its time grows as the cube of that.

    They are over the circuit's interactions, or over the model's at every node in time.
    """
    exact = (len(terms) * nodes for terms, nodes in _kinds(design.quench, time).values())
    gates = sum(not design.factors[head].is_hop for head in set(design.heads))
    return max([gates, *exact])


class Channel(NamedTuple):
    """Two fermions in the empty lattice or, with the `sign` -1, two holes in the full one.

    Holes scatter as fermions would with every interaction negated. At half filling the two count
    alike, and a fit to fermions alone would break that symmetry.
    """

    spins: Pair
    sign: int
    share: float
    exact: Scattering


class Reference:
    """The exact evolution to one time, and the weight of each error.

    An error moves fermions from full orbitals to empty ones. Near half filling the interactions
    soon mix them all, so all weigh alike. In a dilute gas those that the start fills weigh more.

    Attributes:
        singles: For each spin, exp(-iht) and the weights of its columns and of its rows.
        pairs: The channels of each two spins that interact, unless `with_pairs` is false.
    """

    def __init__(self, quench: Quench, time: float, *, with_pairs: bool = True) -> None:
        n, spins, trust = quench.n_sites, [], _trust(quench)
        self.singles = []
        for spin, matrix in enumerate(quench.one_body):
            levels, orbitals = np.linalg.eigh(matrix)
            exact = (orbitals * np.exp(-1j * time * levels)) @ orbitals.conj().T
            filled = (quench.start.filling[spin] + 0.5) / (n + 1)
            rows = quench.start.starting_state[:2][spin]
            first = trust * rows.T @ rows.conj() + (1 - trust) * filled * np.eye(n)
            last = exact @ first @ exact.conj().T
            empty = (1 - filled) * np.eye(n) if quench.strengths else np.eye(n) - last
            self.singles.append((exact, first, empty))
            spins.append(Spin(levels, orbitals, last, 1 - filled))
        holes = float(quench.background.mean())
        shares = {1: 1 - holes, -1: holes} if holes > _FEWEST_HOLES else {1: 1.0}
        self.pairs = []
        for (s, t), (terms, nodes) in _kinds(quench, time).items() if with_pairs else ():
            sites, strengths = np.array([*terms]), np.array([*terms.values()])
            for sign, share in shares.items():
                exact = Scattering((spins[s], spins[t]), sites, sign * strengths, time, nodes)
                self.pairs.append(Channel((s, t), sign, share, exact))


class Distance:
    """About the infidelity of the whole state, as a function of one vector of free angles."""

    def __init__(self, design: Design, reference: Reference) -> None:
        self._design, self._reference, n = design, reference, design.quench.n_sites
        self._free, self._modes = np.unique(np.array(design.heads, dtype=int)), 2 * n
        factors = [design.factors[head] for head in self._free]
        self._orbitals = Orbitals(factors, n)
        self._is_hop = np.array([factor.is_hop for factor in factors], dtype=bool)
        spins = [(factor.a // n, factor.b // n) for factor in factors if not factor.is_hop]
        self._own = [np.flatnonzero([s == c.spins for s in spins]) for c in reference.pairs]

    def vector(self, angles: Angles) -> np.ndarray:
        return self._joined(self._design.merged(angles)[self._free], angles.closing)

    def angles(self, vector: np.ndarray) -> Angles:
        factors = np.zeros(len(self._design.factors), dtype=complex)
        factors[self._free], closing = self._split(vector)
        return Angles(factors, closing)

    def __call__(self, vector: np.ndarray) -> tuple[float, np.ndarray]:
        """The distance, and its gradient."""
        (z, closing), orbitals, total = self._split(vector), self._orbitals, 0.0
        orbitals.follow(z, closing)
        of_whole = []
        spins = zip(np.split(orbitals.whole, 2), self._reference.singles, strict=True)
        for rows, (exact, full, empty) in spins:
            weighted = empty @ (rows.T - exact) @ full
            total += np.vdot(rows.T - exact, weighted).real
            of_whole.append(2 * weighted.T)
        phis = z.real[~self._is_hop]
        of_met, of_phis = np.zeros_like(orbitals.met), np.zeros_like(phis)
        for own, (_, sign, share, scattering) in zip(self._own, self._reference.pairs, strict=True):
            error, of_kets, of_angles = scattering.error(orbitals.met[own], sign * phis[own])
            total += share * error
            of_met[own] += share * of_kets
            of_phis[own] += share * sign * of_angles
        of_z, of_closing = orbitals.slopes(np.concatenate(of_whole), of_met)
        of_z[~self._is_hop] = of_phis
        return max(total, 0.0), self._joined(of_z, of_closing)

    def _joined(self, z: np.ndarray, closing: np.ndarray) -> np.ndarray:
        return np.concatenate([z.real, z.imag[self._is_hop], closing])

    def _split(self, vector: np.ndarray) -> Angles:
        real, imaginary, closing = np.split(vector, [len(self._free), -self._modes])
        z = real.astype(complex)
        z[self._is_hop] += 1j * imaginary
        return Angles(z, closing)


def _trust(quench: Quench) -> float:
    """How far the start's own orbitals, moving freely, say where the fermions are."""
    if quench.determinant is None:
        return 0.0
    if quench.is_one_pair or not quench.strengths:
        return 1.0
    return max(1 - sum(quench.start.filling) / quench.n_sites, 0.0) ** 0.5


def _kinds(quench: Quench, time: float) -> dict[Pair, tuple[dict[Pair, float], int]]:
    """By the two spins: their interactions by sites, and the nodes that resolve every beat."""
    n, widths = quench.n_sites, np.ptp(quench.levels, axis=1)
    kinds: dict[Pair, dict[Pair, float]] = defaultdict(dict)
    for (a, b), strength in quench.strengths.items():
        kinds[a // n, b // n][a % n, b % n] = strength

    def nodes(spins: Pair) -> int:
        beat = widths[list(spins)].sum() + max(map(abs, kinds[spins].values()))
        return math.ceil(0.4 * beat * time) + 4

    return {spins: (terms, nodes(spins)) for spins, terms in kinds.items()}

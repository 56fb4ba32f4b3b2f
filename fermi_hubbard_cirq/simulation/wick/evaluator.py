"""The energy of a determinant after hops, one onsite step and more hops, with its gradient."""

import numpy as np
from scipy.sparse.csgraph import connected_components, laplacian

from fermi_hubbard_cirq.model.terms import Terms
from fermi_hubbard_cirq.simulation.occupations import Occupations
from fermi_hubbard_cirq.simulation.wick.densities import OppositeSpins, SameSpin
from fermi_hubbard_cirq.simulation.wick.hops import Hops
from fermi_hubbard_cirq.simulation.wick.lanes import LANES, padded
from fermi_hubbard_cirq.simulation.wick.occupations import ENTRIES_AT_ONCE, occupations
from fermi_hubbard_cirq.simulation.wick.onsite import MOST_SHARES, OnsiteSum
from fermi_hubbard_cirq.simulation.wick.stages import Stages
from fermi_hubbard_cirq.simulation.wick.tables import N_TABLES, RHO, S, make_tables, pull_back


class Evaluator:
    """Evaluates the `stages` of a circuit on the determinant with the orbitals `up` and `down`.

    Calls share no memory, so several threads may make them at once.
    """

    def __init__(
        self, up: np.ndarray, down: np.ndarray, stages: Stages, terms: Terms, threads: int = 1
    ) -> None:
        n = terms.n_sites
        self._hopping, self._constant = terms.one_body, terms.constant
        orbitals = np.zeros((2 * n, max(len(up), len(down))), dtype=complex)
        orbitals[:n, : len(up)], orbitals[n:, : len(down)] = up.T, down.T
        self._before = Hops(stages.before, orbitals)
        # The tables number the modes so that partners in the step have the same number.
        self._modes = _partners(stages, n)
        cones = Hops(stages.after, self._numbering()).light_cones()
        self._modes = self._modes[:, _banded_order(cones[n:])]
        self._after = Hops(stages.after, self._numbering())
        slots = {gate.a: gate.phi for gate in stages.step}
        self._phi = np.array([slots.get(mode, -1) for mode in self._modes[0]])
        cones = self._after.light_cones().reshape(2, n, n)
        self._onsite = OnsiteSum(terms.onsite, cones, threads)
        self._opposite = OppositeSpins(terms.densities, cones, threads)
        self._same = [SameSpin(terms.densities, cones[spin], spin) for spin in (0, 1)]

    def energy_and_gradient(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        angles = np.append(parameters, 0.0)
        orbitals, rho, r, after = self._evolve(angles)
        n, tables = len(r), make_tables(rho, r, after)
        energy, slopes = self._onsite(tables)
        energy += self._opposite.add(tables, slopes) + self._constant

        # A hop c†_a c_b has the expectation ρ_ab, times S_ab of the other spin.
        other, hopped = tables[::-1, S, :, :n], self._hopping @ after
        hopping, dressed = _adjoint(after) @ hopped, rho * other
        energy += float(np.sum(hopping * dressed).real)
        slopes[:, RHO, :, :n] += hopping * other
        slopes[::-1, S, :, :n] += hopping * rho
        by_rho, by_r, by_after = pull_back(tables, r, slopes)
        by_after += 2 * hopped.conj() @ dressed
        energy += sum(same.add((rho, r, after), (by_rho, by_r, by_after)) for same in self._same)

        gradient = np.zeros(len(angles))
        np.add.at(gradient, self._phi, (1j * (r + 1) * by_r).real)
        self._after.add_gradient(angles, after.reshape(-1, n), by_after.reshape(-1, n), gradient)
        by_orbitals = np.empty_like(orbitals)
        by_orbitals[self._modes] = ((by_rho + _adjoint(by_rho)) @ orbitals[self._modes]).conj()
        self._before.add_gradient(angles, orbitals, by_orbitals, gradient)
        return energy, gradient[:-1]

    def occupations(self, parameters: np.ndarray) -> Occupations:
        return occupations(*self._evolve(np.append(parameters, 0.0))[1:])

    def _evolve(self, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The orbitals before the step, and the arguments of `make_tables`."""
        orbitals, n = self._before.apply(angles), len(self._phi)
        by_spin = orbitals[self._modes]
        rho = (by_spin @ _adjoint(by_spin)).conj()
        after = self._after.apply(angles).reshape(2, n, n)
        return orbitals, rho, np.expm1(1j * angles[self._phi]), after

    def _numbering(self) -> np.ndarray:
        """A row for each mode, with a 1 in the column of its number."""
        n = self._modes.shape[1]
        matrix = np.zeros((2 * n, n))
        matrix[self._modes, range(n)] = 1
        return matrix


def memory_needed(n_sites: int, n_gates: int) -> int:
    """A bound on the bytes that an evaluator needs for any of its results."""
    matrix = n_sites * padded(n_sites)
    for_energy = (2 * N_TABLES * (MOST_SHARES + 4) + MOST_SHARES * (LANES + 8)) * matrix
    for_occupations = 5 * n_sites**3 + 64 * (ENTRIES_AT_ONCE + matrix)
    return 16 * max(for_energy, for_occupations) + 512 * n_gates


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def _partners(stages: Stages, n: int) -> np.ndarray:
    """The up modes over the down modes that the step joins them to. The rest pair up in order."""
    joined = {gate.a: gate.b for gate in stages.step}
    spare = iter(sorted(set(range(n, 2 * n)) - set(joined.values())))
    return np.array([range(n), [joined[a] if a in joined else next(spare) for a in range(n)]])


def _banded_order(cones: np.ndarray) -> np.ndarray:
    """An order of the columns in which each row's entries lie close together.

    Sorting by the Fiedler vector finds an order with no gaps if there is one, as on a line.
    """
    shared = cones.T.astype(float) @ cones
    count, component = connected_components(shared, directed=False)
    order = []
    for label in range(count):
        members = np.flatnonzero(component == label)
        vectors = np.linalg.eigh(laplacian(shared[np.ix_(members, members)]))[1]
        order.append(members[np.argsort(vectors[:, min(1, len(members) - 1)], kind="stable")])
    return np.concatenate(order)

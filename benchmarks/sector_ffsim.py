"""The energy of an EHV or HV ansatz on ffsim, by the fastest of the ways that ffsim offers.

Whatever does not depend on the angles is made once, outside the timing.
"""

import itertools
import time

import ffsim
import numpy as np
import scipy.linalg


def _fastest(candidates, *arguments):
    def seconds(candidate):
        start = time.perf_counter()
        candidate(*arguments)
        return time.perf_counter() - start

    return min(candidates, key=lambda candidate: min(seconds(candidate) for _ in range(3)))


class FfsimPeer:
    """One orbital rotation and one onsite step a layer, in place."""

    def __init__(self, ansatz):
        model, start = ansatz.model, ansatz.starting_state
        n = self.n = model.lattice.n_sites
        self.space = (n, tuple(ansatz.filling))
        runs = itertools.groupby(ansatz.gates(), key=lambda gate: gate.theta is None)
        self.runs = [(onsite, [gate for gate in run if gate.a < n]) for onsite, run in runs]
        bases = [np.vstack([rows, scipy.linalg.null_space(rows).T]).T for rows in start[:2]]
        self.start = ffsim.slater_determinant(n, [range(k) for k in ansatz.filling], tuple(bases))
        self.onsite = _fastest([self._coulomb, self._by_site], self.start.copy(), 0.1)

        hopping, strengths = model.hopping_matrix(), np.diag(model.onsite_strengths())
        coulomb = ffsim.DiagonalCoulombHamiltonian(hopping, np.stack([0 * strengths, strengths]))
        forms = [coulomb, ffsim.fermion_operator(coulomb)]
        operators = [ffsim.linear_operator(form, *self.space) for form in forms]
        operators.append(
            ffsim.contract.one_body_linop(hopping, *self.space)
            + ffsim.contract.diag_coulomb_linop((None, strengths, None), *self.space)
        )
        self.apply = _fastest([operator.matvec for operator in operators], self.start)

    def _coulomb(self, state, angle):
        matrices = (None, np.eye(self.n), None)
        return ffsim.apply_diag_coulomb_evolution(state, matrices, -angle, *self.space, copy=False)

    def _by_site(self, state, angle):
        for site in range(self.n):
            state = ffsim.apply_on_site_interaction(state, angle, site, *self.space, copy=False)
        return state

    def energy(self, parameters):
        state, cosines, sines = self.start.copy(), np.cos(parameters), 1j * np.sin(parameters)
        for onsite, gates in self.runs:
            if onsite:
                state = self.onsite(state, parameters[gates[0].phi])
                continue
            rotation = np.eye(self.n, dtype=complex)
            for a, b, slot, *_ in gates:
                c, s, x, y = cosines[slot], sines[slot], rotation[a], rotation[b]
                rotation[a], rotation[b] = c * x + s * y, c * y + s * x
            state = ffsim.apply_orbital_rotation(state, rotation, *self.space, copy=False)
        # A BLAS dot product would leave threads spinning against ffsim's own.
        return float(np.einsum("i,i", state.view(float), self.apply(state).view(float)))

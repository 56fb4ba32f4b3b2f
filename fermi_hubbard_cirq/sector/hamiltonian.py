"""The Hamiltonian on a sector, without its matrix."""

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.sector.basis import Sector, checked_state, hop_pairs, strings


def one_body_matrix(hopping: np.ndarray, count: int) -> scipy.sparse.csr_array:
    """Σ h_ab a†_a a_b on the strings of `count` fermions of one spin."""
    table = strings(len(hopping), count)
    every = np.arange(len(table))
    entries = [(table @ np.diag(hopping), every, every)]
    for a, b in np.argwhere(np.triu(hopping, 1)):
        source, target, odd = hop_pairs(table, a, b)
        values = np.where(odd, -hopping[a, b], hopping[a, b])
        entries += [(values, source, target), (values, target, source)]
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return scipy.sparse.csr_array((values, (rows, columns)), shape=(len(table), len(table)))


class SectorHamiltonian:
    """The model's Hamiltonian as an operator on the states of `sector`."""

    def __init__(self, model: HubbardModel, sector: Sector) -> None:
        self.model, self.sector = model, sector
        hopping, n = model.hopping_matrix(), sector.n_sites
        self._terms = [
            (
                one_body_matrix(hopping, up),
                one_body_matrix(hopping, down),
                (strings(n, up) * model.onsite_strengths()) @ strings(n, down).T,
            )
            for up, down in sector.blocks
        ]

    def apply(self, state: ArrayLike) -> np.ndarray:
        """H times `state`."""
        blocks = self.sector.split(checked_state(self.sector, state))
        return np.concatenate(
            [
                (up @ block + block @ down + onsite * block).ravel()
                for block, (up, down, onsite) in zip(blocks, self._terms, strict=True)
            ]
        )

    def expectation(self, state: ArrayLike) -> float:
        """<state|H|state>."""
        return float(np.vdot(np.asarray(state), self.apply(state)).real)

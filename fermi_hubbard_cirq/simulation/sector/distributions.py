"""What each measurement setting would read from a state: simulate once, then sample often."""

import numpy as np
import scipy.sparse

from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import ONSITE, term_groups
from fermi_hubbard_cirq.simulation.basis import Sector, hop_pairs, strings
from fermi_hubbard_cirq.support.memory import require_memory

_MOST_STRINGS_FOR_DENSE = 256


class GroupDistribution:
    """The energies that one commuting group of terms can give in a shot, and their chances.

    They belong to the group, whichever circuit measures it, so they are found on the sector.
    """

    def __init__(
        self, model: HubbardModel, sector: Sector, name: str, pairs: list[tuple[int, int]]
    ) -> None:
        n = sector.n_sites
        self._sector = sector
        self._rotations: dict[int, list[np.ndarray | scipy.sparse.csr_array]] = {}
        counts = {count for block in sector.blocks for count in block}
        if name == ONSITE:
            strengths, potential = model.onsite_strengths(), np.diag(model.hopping_matrix())
            blocks = [
                (up * strengths) @ down.T + np.add.outer(up @ potential, down @ potential)
                for up, down in ((strings(n, up), strings(n, down)) for up, down in sector.blocks)
            ]
        else:
            bonds, hopping = [(a, b) for a, b in pairs if b < n], model.hopping_matrix()
            weights = np.zeros(n)
            for a, b in bonds:
                weights[a], weights[b] = hopping[a, b], -hopping[a, b]
            self._rotations = {count: _rotations(n, count, bonds) for count in counts}
            one_spin = {count: strings(n, count) @ weights for count in counts}
            blocks = [np.add.outer(one_spin[up], one_spin[down]) for up, down in sector.blocks]
        self.values, outcomes = np.unique(np.concatenate(blocks, axis=None), return_inverse=True)
        self._outcomes = sector.split(outcomes.astype(np.min_scalar_type(len(self.values))))

    def probabilities(self, state: np.ndarray) -> np.ndarray:
        """The chance of each of `values`."""
        total = np.zeros(len(self.values))
        parts = zip(self._sector.blocks, self._sector.split(state), self._outcomes, strict=True)
        for filling, block, outcomes in parts:
            for count in filling if self._rotations else ():
                # The rotations are real, so they act on real and imaginary parts side by side.
                for rotation in self._rotations[count]:
                    block = (rotation @ block.view(float)).view(complex)
                block = np.ascontiguousarray(block.T)
            weights = block.real**2 + block.imag**2
            total += np.bincount(outcomes.ravel(), weights.ravel(), len(total))
        return total / total.sum()


def group_distributions(model: HubbardModel, sector: Sector) -> list[GroupDistribution]:
    """One for each measurement setting, in the compiler's order."""
    require_memory(96 * sector.size, f"Sampling shots of {sector}", "Use a smaller lattice.")
    groups = term_groups(model.lattice)
    return [GroupDistribution(model, sector, name, pairs) for name, pairs in groups.items()]


def _rotations(
    n_sites: int, count: int, bonds: list[tuple[int, int]]
) -> list[np.ndarray | scipy.sparse.csr_array]:
    """Matrices on one spin's strings that together turn each bond's hop into n_a - n_b."""
    table = strings(n_sites, count)
    rotations = []
    for a, b in bonds:
        source, target, odd = hop_pairs(table, a, b)
        diagonal = np.where(table[:, a] ^ table[:, b], 0.5**0.5, 1.0)
        mixing = np.where(odd, -(0.5**0.5), 0.5**0.5)
        upper = scipy.sparse.csr_array((mixing, (source, target)), shape=(len(table),) * 2)
        rotations.append((scipy.sparse.diags_array(diagonal) + upper - upper.T).tocsr())
    if len(table) > _MOST_STRINGS_FOR_DENSE:
        return rotations
    product = np.eye(len(table))
    for rotation in rotations:
        product = rotation @ product
    return [product]

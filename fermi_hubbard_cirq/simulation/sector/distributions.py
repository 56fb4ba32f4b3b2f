"""What each measurement setting would read from a state: simulate once, then sample often."""

from functools import cache, partial

import numpy as np
import scipy.sparse

from fermi_hubbard_cirq.model.graph import commuting_groups, graph_of
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.model.terms import Pair, Terms, polar
from fermi_hubbard_cirq.simulation.basis import Sector, hop_pairs, strings
from fermi_hubbard_cirq.simulation.sector.diagonal import diagonal_energies
from fermi_hubbard_cirq.support.memory import require_memory

_MOST_STRINGS_FOR_DENSE = 256


class GroupDistribution:
    """The energies that one commuting group of terms can give in a shot, and their chances.

    They belong to the group, whichever circuit measures it, so they are found on the sector.
    """

    def __init__(self, terms: Terms, sector: Sector, name: str, pairs: list[Pair]) -> None:
        n = sector.n_sites
        self._sector = sector
        self._rotations: dict[tuple[int, int], list[np.ndarray | scipy.sparse.csr_array]] = {}
        if name == ONSITE:
            blocks = [diagonal_energies(terms, block) for block in sector.blocks]
        else:
            bonds, one_spin = [(a, b) for a, b in pairs if b < n], {}
            rotations = cache(partial(_rotations, n))
            for spin, count in {item for block in sector.blocks for item in enumerate(block)}:
                weights, hops = np.zeros(n), []
                for a, b in bonds:
                    size, phase = polar(terms.one_body[spin, a, b])
                    weights[a], weights[b] = size, -size
                    hops.append((a, b, phase))
                self._rotations[spin, count] = rotations(count, tuple(hops))
                one_spin[spin, count] = strings(n, count) @ weights
            blocks = [
                np.add.outer(one_spin[0, up], one_spin[1, down]) for up, down in sector.blocks
            ]
        self.values, outcomes = np.unique(np.concatenate(blocks, axis=None), return_inverse=True)
        self._outcomes = sector.split(outcomes.astype(np.min_scalar_type(len(self.values))))

    def probabilities(self, state: np.ndarray) -> np.ndarray:
        """The chance of each of `values`."""
        total = np.zeros(len(self.values))
        parts = zip(self._sector.blocks, self._sector.split(state), self._outcomes, strict=True)
        for filling, block, outcomes in parts:
            for key in enumerate(filling) if self._rotations else ():
                # A real rotation acts on real and imaginary parts side by side.
                for rotation in self._rotations[key]:
                    block = (rotation @ block.view(rotation.dtype)).view(complex)
                block = np.ascontiguousarray(block.T)
            weights = block.real**2 + block.imag**2
            total += np.bincount(outcomes.ravel(), weights.ravel(), len(total))
        return total / total.sum()


def group_distributions(model: HubbardModel, sector: Sector) -> list[GroupDistribution]:
    """One for each measurement setting, in the compiler's order."""
    require_memory(96 * sector.size, f"Sampling shots of {sector}", "Use a smaller lattice.")
    groups = commuting_groups(graph_of(model))
    return [GroupDistribution(terms_of(model), sector, *group) for group in groups.items()]


def _rotations(
    n_sites: int, count: int, hops: tuple[tuple[int, int, float], ...]
) -> list[np.ndarray | scipy.sparse.csr_array]:
    """Matrices on one spin's strings that together turn each hop (a, b, phase) into n_a - n_b."""
    table = strings(n_sites, count)
    rotations = []
    for a, b, phase in hops:
        source, target, odd = hop_pairs(table, a, b)
        diagonal = np.where(table[:, a] ^ table[:, b], 0.5**0.5, 1.0)
        mixing = np.where(odd, -(0.5**0.5), 0.5**0.5) * (np.exp(1j * phase) if phase else 1)
        upper = scipy.sparse.csr_array((mixing, (source, target)), shape=(len(table),) * 2)
        rotations.append((scipy.sparse.diags_array(diagonal) + upper - upper.conj().T).tocsr())
    if len(table) > _MOST_STRINGS_FOR_DENSE:
        return rotations
    product = np.eye(len(table))
    for rotation in rotations:
        product = rotation @ product
    return [product]

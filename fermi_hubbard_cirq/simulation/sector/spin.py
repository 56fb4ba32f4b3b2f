"""The total spin of a ground state, in a model that conserves it."""

import math

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.simulation.basis import strings
from fermi_hubbard_cirq.simulation.sector.ground_state import GroundState


def aligned_filling(ground: GroundState) -> Filling:
    """The filling with S_z = S, for the least total spin S in a ground space of one filling.

    It has the same energy. S(S + 1) is S⁻S⁺ + S_z(S_z + 1).
    """
    n, filling = ground.sector.n_sites, ground.sector.filling
    if filling.n_up == n or not filling.n_down:
        return filling
    raised = _raised(ground.vectors, n, filling)
    s_z = (filling.n_up - filling.n_down) / 2
    squared = np.linalg.eigvalsh(raised.conj() @ raised.T)[0] + s_z * (s_z + 1)
    twice = round(math.sqrt(1 + 4 * squared) - 1)
    return Filling((sum(filling) + twice) // 2, (sum(filling) - twice) // 2)


def _raised(vectors: np.ndarray, n: int, filling: Filling) -> np.ndarray:
    """S⁺ on each row, up to a sign. Filling or emptying one site keeps strings in their order."""
    up, down = (strings(n, count) for count in filling)
    more, fewer = strings(n, filling.n_up + 1), strings(n, filling.n_down - 1)
    states = vectors.reshape(len(vectors), len(up), len(down))
    result = np.zeros((len(vectors), len(more), len(fewer)), dtype=vectors.dtype)
    for site in range(n):
        rows, columns = ~up[:, site], down[:, site]
        signs = np.outer(*((-1.0) ** part[:, :site].sum(1) for part in (up[rows], down[columns])))
        targets = np.ix_(np.arange(len(vectors)), more[:, site], ~fewer[:, site])
        result[targets] += signs * states[:, rows][:, :, columns]
    return result.reshape(len(vectors), -1)

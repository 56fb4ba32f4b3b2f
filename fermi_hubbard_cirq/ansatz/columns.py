"""The paper's swap network: whole columns of the snake trade places (section I C)."""

from fermi_hubbard_cirq.ansatz.network import Move, Network, Step
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, place_of, term_groups


def column_network(lattice: Lattice) -> Network:
    """One layer: the onsite terms, then n_x rounds of U_L and U_R, in 2 n_x + 1 steps.

    The horizontal hops are fused into the first U_L and the last U_R. Vertical hops act where the
    snake turns, in the steps that leave that edge's column idle: both edges beside U_R for even
    n_x, the right edge beside U_L for odd n_x. Every column passes each edge once.
    """
    width, n = lattice.width, lattice.n_sites
    fused = {0: "horizontal-1", 2 * width - 1: "horizontal-2"}
    steps = [[Move(i, j, ONSITE, False) for i, j in term_groups(lattice)[ONSITE]]]
    for index in range(2 * width):
        up = _column_step(lattice, index % 2, fused.get(index))
        down = [move._replace(i=move.i + n, j=move.j + n) for move in up]
        steps.append(up + down)
    layer = [step for step in steps if step]
    return Network(tuple(range(2 * n)), (layer,), tuple(term_groups(lattice)))


def _column_step(lattice: Lattice, first: int, group: str | None) -> Step:
    """U_L (`first` = 0) or U_R (`first` = 1) for spin up, with the vertical hops beside it."""
    width, height = lattice.width, lattice.height
    step = []
    for row in range(height):
        for column in range(first, width - 1, 2):
            i = min(place_of(lattice, column, row), place_of(lattice, column + 1, row))
            step.append(Move(i, i + 1, group, True))
        turns_right = row % 2 == 0
        edge_is_idle = (width - first) % 2 == 1 if turns_right else first == 1
        if edge_is_idle and row + 1 < height:
            i = (row + 1) * width - 1
            step.append(Move(i, i + 1, "vertical-1" if turns_right else "vertical-2", False))
    return step

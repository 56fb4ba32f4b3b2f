"""The paper's swap network: whole columns of the snake trade places (section I C)."""

from collections.abc import Iterator

from fermi_hubbard_cirq.circuit.network import Move, Network, Step, apply_swaps
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, bond_groups, bonds, place_of, wraps

# The sites on the wires of one spin, cut into rows that no swap leaves.
Rows = list[list[int]]


def column_network(lattice: Lattice) -> Network:
    """One layer: the onsite terms, then n_x rounds of U_L and U_R, in 2 n_x + 1 steps.

    The horizontal hops are fused into the first U_L and the last U_R. Vertical hops act where the
    snake turns, in the steps that leave that edge's column idle: both edges beside U_R for even
    n_x, the right edge beside U_L for odd n_x. Every column passes each edge once.

    Every two columns also swap with each other, so a periodic row costs nothing more. For periodic
    columns the same network runs on longer rows: see `network_rows`.
    """
    n, rows = lattice.n_sites, network_rows(lattice)
    steps = [[Move(i, i + n, ONSITE, False) for i in range(n)]]
    for up in _hop_steps(lattice, rows):
        steps.append(up + [move._replace(i=move.i + n, j=move.j + n) for move in up])
    layer = [step for step in steps if step]
    return Network(both_spins(rows), (layer,), tuple(bond_groups(lattice)))


def both_spins(rows: Rows) -> tuple[int, ...]:
    """The mode on each wire: spin up along these rows, then spin down."""
    sites = [site for row in rows for site in row]
    return (*sites, *(site + len(sites) for site in sites))


def network_rows(lattice: Lattice) -> Rows:
    """The snake's own rows, unless the last must meet the first.

    Then the rows run the other way, along the rings, if the short side is open and they are under
    twice as long. Otherwise the lattice is folded in two, into rows of 2 n_x.
    """
    width, height = lattice.width, lattice.height
    grid = [[place_of(lattice, column, row) for column in range(width)] for row in range(height)]
    closed_rows, closed_columns = wraps(lattice)
    if closed_columns and not closed_rows and height < 2 * width:
        grid = [list(column) for column in zip(*grid, strict=True)]
    elif closed_columns:
        return _folded(grid)
    return _snaking(grid)


def _snaking(grid: Rows) -> Rows:
    return [row[::-1] if number % 2 else row for number, row in enumerate(grid)]


def _folded(grid: Rows) -> Rows:
    """Row r shares its wires with row n_y - 1 - r, so both ends of a ring are in the first row.

    An odd n_y leaves the middle row over. It comes last, and goes round twice in a layer: each of
    its sites reaches the turn once with the site above it, and once with the site below.
    """
    half, width = len(grid) // 2, len(grid[0])
    # The places in a row of 2 n_x and in the short row, as their sites come to the turn between.
    long = [2 * width - 1 - place for place in _arrivals(2 * width)]
    short = _arrivals(width)
    rows = []
    for row in range(half):
        placed = [site for _, site in sorted(zip(long, grid[row] + grid[-1 - row], strict=True))]
        rows.append(placed if (half - row) % 2 else placed[::-1])
    if len(grid) % 2:
        rows.append([site for _, site in sorted(zip(short, grid[half], strict=True))])
    return rows


def _arrivals(length: int) -> list[int]:
    """The starting place of the site on a row's first wire after each U_L."""
    row, seen = list(range(length)), []
    for index in range(2 * length):
        for i in range(index % 2, length - 1, 2):
            row[i], row[i + 1] = row[i + 1], row[i]
        if index % 2 == 0:
            seen.append(row[0])
    return seen


def _hop_steps(lattice: Lattice, rows: Rows) -> Iterator[Step]:
    """U_L and U_R in turn for spin up. Each hop acts when its sites first meet."""
    waiting = {(a, b): group for a, b, group in bonds(lattice)}
    order = [site for row in rows for site in row]
    length = len(rows[0])
    # As in the paper, neighbours that the last U_R brings back together wait for it.
    last = {frozenset(order[i : i + 2]) for i in range(1, len(order) - 1, 2) if (i + 1) % length}
    # Row by row and column by column, then the turn: the order of NP's angles.
    inner = _snaking([list(range(i, i + length - 1)) for i in range(0, len(order), length)])
    wires = [i for number, row in enumerate(inner, 1) for i in (*row, number * length - 1)]
    for index in range(2 * length):
        step = []
        for i in (i for i in wires if i % 2 == index % 2 and i + 1 < len(order)):
            a, b = sorted(order[i : i + 2])
            early = index < 2 * length - 1 and frozenset((a, b)) in last
            group, swap = None if early else waiting.pop((a, b), None), (i + 1) % length > 0
            if swap or group:
                step.append(Move(i, i + 1, group, swap))
        apply_swaps(order, step)
        yield step

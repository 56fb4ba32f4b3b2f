"""The arithmetic on one panel: eight columns of a block, a vector for each row.

`turns` holds cos θ and sin θ for each parameter. A kernel that goes `backwards` undoes its gates
on the state ψ and the costate λ, and adds dE/dθ = -2 Im <λ|G|ψ> to `sums` for each gate exp(iθG).
`work` is scratch space. The tables are described where they are made, in `tables.py`.
"""

from fermi_hubbard_cirq.simulation.sector import butterflies
from fermi_hubbard_cirq.simulation.sector.codes import EVEN, LANES, ODD, ROW, VARIANTS
from fermi_hubbard_cirq.simulation.sector.prefetching import Ahead, fetch_row
from fermi_hubbard_cirq.simulation.sector.simd import (
    Pointer,
    advance,
    load,
    splat,
    store,
    subroutine,
    total,
)


@subroutine
def fill(state: Pointer, rows: int, by_row: Pointer, by_lane: Pointer) -> None:
    """Write a product state."""
    real, imaginary = load(by_lane, 0), load(by_lane, LANES)
    for row in range(rows):
        c, s = splat(by_row[2 * row]), splat(by_row[2 * row + 1])
        store(state, row * ROW, c * real - s * imaginary)
        store(state, row * ROW + LANES, c * imaginary + s * real)


@subroutine
def rotate(
    state: Pointer,
    costate: Pointer,
    backwards: bool,
    batches: Pointer,
    n_batches: int,
    slots: Pointer,
    n_slots: int,
    turns: Pointer,
    sums: Pointer,
    work: Pointer,
    ahead: Ahead,
) -> None:
    """Apply gates within the spin of the rows, a batch of entries of one size at a time."""
    slopes = work
    cosines = advance(work, n_slots * VARIANTS * LANES)
    tangents = advance(cosines, n_slots * VARIANTS)
    for k in range(n_slots):
        cosine, sine = turns[2 * slots[k]], turns[2 * slots[k] + 1]
        tangent = (-sine if backwards else sine) / cosine
        for variant in range(VARIANTS):
            cosines[k * VARIANTS + variant] = cosine
            tangents[k * VARIANTS + variant] = -tangent if variant == ODD else tangent
            store(slopes, (k * VARIANTS + variant) * LANES, splat(0.0))
    # Each run of entries fetches a tile, which spreads the fetches evenly.
    next_state, next_costate, tile_step, fetched, share = ahead
    entries = 0
    for k in range(n_batches):
        entries += batches[3 * k + 2] if batches[3 * k] else 0
    run, last = max(LANES * entries // max(share, 1), LANES), fetched + share
    tables = cosines, tangents, slopes
    for step in range(n_batches):
        batch = advance(batches, 3 * (n_batches - 1 - step if backwards else step))
        hops, entry, left = batch[0], advance(batches, batch[1]), batch[2]
        if hops == 0:
            slot = slots[entry[0]]
            turn, rows = advance(turns, 2 * slot), advance(entry, 1)
            sums[slot] += _phase_rows(state, costate, backwards, rows, left - 1, turn)
            continue
        while left > 0:
            count, tile = min(left, run), (min(fetched, last) >> 3) * tile_step
            tiles = advance(next_state, tile), advance(next_costate, tile)
            butterflies.turn(hops, backwards, entry, count, (state, costate), tiles, tables)
            fetched += LANES if count >= LANES else 0
            entry, left = advance(entry, count * ((1 << hops) + hops)), left - count
    if not backwards:
        return
    for k in range(n_slots):
        variants = advance(slopes, k * VARIANTS * LANES)
        sums[slots[k]] -= 2 * total(load(variants, EVEN * LANES) - load(variants, ODD * LANES))


@subroutine
def _phase_rows(
    state: Pointer, costate: Pointer, backwards: bool, rows: Pointer, n_rows: int, turn: Pointer
) -> float:
    """Multiply some rows by exp(iφ). Return dE/dφ."""
    c, s, slope = splat(turn[0]), splat(-turn[1] if backwards else turn[1]), splat(0.0)
    for row in range(n_rows):
        i = rows[row] * ROW
        xr, xi = load(state, i), load(state, i + LANES)
        if backwards:
            ur, ui = load(costate, i), load(costate, i + LANES)
            slope = slope + (ur * xi - ui * xr)
            store(costate, i, c * ur - s * ui)
            store(costate, i + LANES, c * ui + s * ur)
        store(state, i, c * xr - s * xi)
        store(state, i + LANES, c * xi + s * xr)
    return -2 * total(slope)


@subroutine
def phase(
    state: Pointer,
    costate: Pointer,
    backwards: bool,
    rows: int,
    halves: Pointer,
    occupied: Pointer,
    gates: Pointer,
    n_gates: int,
    turns: Pointer,
    sums: Pointer,
    work: Pointer,
) -> None:
    """Apply exp(iφ n_a n_b) for each gate (a, b, slot), with a in the rows and b in the lanes.

    A row's phase is the product of one for each half of its string, and halves are few.
    """
    n_nodes, n_sites = halves[0], halves[1]
    tree, leaves = advance(halves, 2), advance(halves, 2 + 2 * n_nodes)
    by_site, by_node = work, advance(work, n_sites * ROW)
    slopes = advance(by_node, n_nodes * ROW)
    one, zero = splat(1.0), splat(0.0)
    for k in range(n_sites + 1):  # the last is the root of the tree
        store(by_site, k * ROW, one)
        store(by_site, k * ROW + LANES, zero)
    for gate in range(n_gates):
        a, slot = gates[3 * gate] * ROW, gates[3 * gate + 2]
        lanes = load(occupied, gates[3 * gate + 1] * LANES)
        c = lanes * splat(turns[2 * slot]) + (one - lanes)
        s = lanes * splat(turns[2 * slot + 1])
        xr, xi = load(by_site, a), load(by_site, a + LANES)
        store(by_site, a, c * xr - s * xi)
        store(by_site, a + LANES, c * xi + s * xr)
    for node in range(1, n_nodes):
        parent, a = tree[2 * node] * ROW, tree[2 * node + 1] * ROW
        c, s = load(by_site, a), load(by_site, a + LANES)
        xr, xi = load(by_node, parent), load(by_node, parent + LANES)
        store(by_node, node * ROW, c * xr - s * xi)
        store(by_node, node * ROW + LANES, c * xi + s * xr)
        store(slopes, node * LANES, zero)
    store(slopes, 0, zero)
    for row in range(rows):
        low, high, i = leaves[2 * row], leaves[2 * row + 1], row * ROW
        lr, li = load(by_node, low * ROW), load(by_node, low * ROW + LANES)
        hr, hi = load(by_node, high * ROW), load(by_node, high * ROW + LANES)
        c, s = lr * hr - li * hi, lr * hi + li * hr
        xr, xi = load(state, i), load(state, i + LANES)
        if backwards:
            ur, ui = load(costate, i), load(costate, i + LANES)
            store(state, i, c * xr + s * xi)
            store(state, i + LANES, c * xi - s * xr)
            store(costate, i, c * ur + s * ui)
            store(costate, i + LANES, c * ui - s * ur)
            slope = ur * xi - ui * xr
            store(slopes, low * LANES, load(slopes, low * LANES) + slope)
            store(slopes, high * LANES, load(slopes, high * LANES) + slope)
        else:
            store(state, i, c * xr - s * xi)
            store(state, i + LANES, c * xi + s * xr)
    if backwards:
        for k in range(n_sites):
            store(by_site, k * LANES, zero)
        for node in range(n_nodes - 1, 0, -1):
            parent, a = tree[2 * node] * LANES, tree[2 * node + 1] * LANES
            slope = load(slopes, node * LANES)
            store(slopes, parent, load(slopes, parent) + slope)
            store(by_site, a, load(by_site, a) + slope)
        for gate in range(n_gates):
            lanes = load(occupied, gates[3 * gate + 1] * LANES)
            sums[gates[3 * gate + 2]] -= 2 * total(lanes * load(by_site, gates[3 * gate] * LANES))


@subroutine
def one_body(
    state: Pointer,
    result: Pointer,
    adds: bool,
    rows: int,
    width: int,
    starts: Pointer,
    columns: Pointer,
    values: Pointer,
    ahead: Ahead,
) -> float:
    """Write or add a sparse matrix times the panel to `result`. Return its expectation."""
    next_state, next_result, tile_step, _, share = ahead
    expectation = splat(0.0)
    for row in range(rows):
        i = row * width
        if share:
            fetch_row(next_state, tile_step, row, width)
            fetch_row(next_result, tile_step, row, width)
        real = imaginary = splat(0.0)
        if width == LANES:
            for k in range(starts[row], starts[row + 1]):
                real = real + splat(values[k]) * load(state, columns[k] * LANES)
        else:
            for k in range(starts[row], starts[row + 1]):
                real = real + splat(values[k]) * load(state, columns[k] * ROW)
                imaginary = imaginary + splat(values[k]) * load(state, columns[k] * ROW + LANES)
            expectation = expectation + imaginary * load(state, i + LANES)
            store(result, i + LANES, imaginary + load(result, i + LANES) if adds else imaginary)
        expectation = expectation + real * load(state, i)
        store(result, i, real + load(result, i) if adds else real)
    return total(expectation)


@subroutine
def imaginary(
    state: Pointer, result: Pointer, rows: int, starts: Pointer, columns: Pointer, values: Pointer
) -> float:
    """Add i times a sparse matrix times a complex panel to `result`. Return its expectation."""
    expectation = splat(0.0)
    for row in range(rows):
        i, yr, yi = row * ROW, splat(0.0), splat(0.0)
        for k in range(starts[row], starts[row + 1]):
            yr = yr - splat(values[k]) * load(state, columns[k] * ROW + LANES)
            yi = yi + splat(values[k]) * load(state, columns[k] * ROW)
        expectation = expectation + (yr * load(state, i) + yi * load(state, i + LANES))
        store(result, i, load(result, i) + yr)
        store(result, i + LANES, load(result, i + LANES) + yi)
    return total(expectation)


@subroutine
def interact(
    state: Pointer, result: Pointer, rows: int, halves: Pointer, fields: Pointer, work: Pointer
) -> float:
    """Add Σ n_s field_s times a complex panel to `result`. Return its expectation.

    n_s is of the rows' spin, and its field is due to the spin of the lanes.
    """
    n_nodes = halves[0]
    tree, leaves = advance(halves, 2), advance(halves, 2 + 2 * n_nodes)
    expectation = splat(0.0)
    store(work, 0, splat(0.0))
    for node in range(1, n_nodes):
        term = load(fields, tree[2 * node + 1] * LANES)
        store(work, node * LANES, load(work, tree[2 * node] * LANES) + term)
    for row in range(rows):
        energy = load(work, leaves[2 * row] * LANES) + load(work, leaves[2 * row + 1] * LANES)
        i = row * ROW
        xr, xi = load(state, i), load(state, i + LANES)
        expectation = expectation + energy * (xr * xr + xi * xi)
        store(result, i, load(result, i) + energy * xr)
        store(result, i + LANES, load(result, i + LANES) + energy * xi)
    return total(expectation)

"""The arithmetic of a hop between the spins. Its tables are described in `exchanges.py`."""

from fermi_hubbard_cirq.simulation.sector.codes import LANES, LINK_LENGTH, ROW
from fermi_hubbard_cirq.simulation.sector.simd import (
    Pointer,
    advance,
    lane_map,
    load,
    permute,
    prefetch,
    splat,
    store,
    subroutine,
    total,
)

_LINKS_AHEAD = 4


@subroutine
def _fetch(panels: Pointer, place: int) -> None:
    prefetch(panels, place)
    prefetch(panels, place + LANES)


@subroutine
def exchange(
    state: Pointer,
    costate: Pointer,
    backwards: bool,
    rows: Pointer,
    n_rows: int,
    links: Pointer,
    n_links: int,
    turn: Pointer,
) -> float:
    """Apply exp(±iθX) between amplitudes that differ in both row and column. Return dE/dθ."""
    if n_rows == 0:
        return 0.0
    one, cosine, slope = splat(1.0), splat(turn[0]), splat(0.0)
    sine = splat(-turn[1] if backwards else turn[1])
    for index in range(n_links):
        link = advance(links, index * LINK_LENGTH)
        x, y = advance(state, link[0] * ROW), advance(state, link[1] * ROW)
        u, v = advance(costate, link[0] * ROW), advance(costate, link[1] * ROW)
        later = advance(links, min(index + _LINKS_AHEAD, n_links - 1) * LINK_LENGTH)
        dx, dy = (later[0] - link[0]) * ROW, (later[1] - link[1]) * ROW
        to_x, x_signs = lane_map(link, 2)
        to_y, y_signs = lane_map(link, 2 + LANES)
        # A lane without a partner has sign 0, and so cosine 1 and sine 0.
        cx = x_signs * x_signs * cosine + (one - x_signs * x_signs)
        cy = y_signs * y_signs * cosine + (one - y_signs * y_signs)
        x_sines, y_sines, part = x_signs * sine, y_signs * sine, splat(0.0)
        for row in range(n_rows):
            i, j, sign = rows[3 * row] * ROW, rows[3 * row + 1] * ROW, splat(rows[3 * row + 2])
            _fetch(x, dx + i)
            _fetch(y, dy + j)
            sx, sy = sign * x_sines, sign * y_sines
            xr, xi, yr, yi = load(x, i), load(x, i + LANES), load(y, j), load(y, j + LANES)
            pr, pi = permute(yr, to_x), permute(yi, to_x)
            if backwards:
                _fetch(u, dx + i)
                _fetch(v, dy + j)
                ur, ui, vr, vi = load(u, i), load(u, i + LANES), load(v, j), load(v, j + LANES)
                qr, qi = permute(vr, to_x), permute(vi, to_x)
                part = part + sign * (ur * pi - ui * pr + qr * xi - qi * xr)
                store(u, i, cx * ur - sx * qi)
                store(u, i + LANES, cx * ui + sx * qr)
                store(v, j, cy * vr - sy * permute(ui, to_y))
                store(v, j + LANES, cy * vi + sy * permute(ur, to_y))
            store(x, i, cx * xr - sx * pi)
            store(x, i + LANES, cx * xi + sx * pr)
            store(y, j, cy * yr - sy * permute(xi, to_y))
            store(y, j + LANES, cy * yi + sy * permute(xr, to_y))
        slope = slope + part * x_signs
    return -2 * total(slope)

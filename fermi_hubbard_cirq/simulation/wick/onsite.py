"""The onsite energy and its slopes: the sum over four modes that takes nearly all the time.

    Σ_i U_i ⟨n_i↑ n_i↓⟩ = Σ_abcd V_abcd ⟨c†_a c_b D_cd⟩↑ ⟨D_ab c†_c c_d⟩↓
    V_abcd = Σ_i U_i (W̄_ia W_ib)↑ (W̄_ic W_id)↓

in the notation of tables.py. Exchanging a with b and c with d conjugates a term, so only b ≥ a is
summed. V vanishes unless some site has all four modes in its light cones. No array has more than
two mode indices, and the lanes run along d. A `max(..., 0)` tells the compiler that an index
is not negative.
"""

from collections import deque
from contextlib import suppress

import numpy as np

from fermi_hubbard_cirq.simulation.sector.simd import subroutine
from fermi_hubbard_cirq.simulation.wick.lanes import LANES, add_to, kernel, load, store, total, zero
from fermi_hubbard_cirq.simulation.wick.tables import CC, CD, DC, DD, ETA, RHO, W_BAR, S, W
from fermi_hubbard_cirq.support.threads import share

Array = np.ndarray

MOST_SHARES = 16
_TERMS_FOR_A_SHARE = 300_000
# What depends on a but not on b, by c and d: the brackets of ⟨c†_a c_b D_cd⟩, and their slopes.
_WITH_C, _WITH_D, _BY_WITH_C, _BY_WITH_D = range(4)
# Lanes for each c. The slopes are summed across the lanes as late as possible.
_V, _PRODUCT, _BY_UP_BC, _BY_DOWN_AC, _BY_DOWN_BC, _BY_W_BAR = range(6)


class OnsiteSum:
    """The sum for given strengths U_i, and light cones by spin, site and mode."""

    def __init__(self, strengths: np.ndarray, cones: np.ndarray, threads: int) -> None:
        up, down = cones
        self._strengths = np.array(strengths, dtype=float)
        self._cones = np.ascontiguousarray(up & (self._strengths != 0)[:, None])
        first, stop = down.argmax(axis=1), len(down) - down[:, ::-1].argmax(axis=1)
        self._windows = np.stack([first, stop], axis=1)
        # The shares depend on the circuit alone, so that rounding does not depend on the threads.
        terms = int(np.sum((self._cones.sum(axis=1) * (stop - first)) ** 2))
        self._shares = min(1 << (terms // _TERMS_FOR_A_SHARE).bit_length(), MOST_SHARES)
        self._threads = min(threads, self._shares)

    def __call__(self, tables: np.ndarray) -> tuple[float, np.ndarray]:
        """The energy, and the slope of each entry of `tables`."""
        energies = np.zeros(self._shares)
        slopes = np.zeros((self._shares, *tables.shape), dtype=complex)
        waiting = deque(range(self._shares))
        inputs = self._strengths, self._cones, self._windows, *tables

        def work(_: int) -> None:
            n, width = tables.shape[2:]
            brackets = np.zeros((4, n, width), dtype=complex)
            lanes = np.zeros((_BY_W_BAR + n, n, LANES), dtype=complex)
            with suppress(IndexError):
                while True:
                    k = waiting.popleft()
                    energies[k] = _sum(k, self._shares, *inputs, *slopes[k], brackets, lanes)

        share(work, self._threads, waiting.clear)
        return float(energies.sum()), slopes.sum(axis=0)


@subroutine
def _sites_with(a: int, b: int, cones: Array, windows: Array, sites: Array) -> tuple[int, int, int]:
    """List the sites whose light cone has a and b. Returns how many, and their range of c and d."""
    count, first, stop = 0, len(cones), 0
    for i in range(len(cones)):
        if cones[i, a] and cones[i, b]:
            sites[count] = i
            count, first, stop = count + 1, min(first, windows[i, 0]), max(stop, windows[i, 1])
    return count, first, stop


@subroutine
def _open_brackets(a: int, first: int, stop: int, up: Array, brackets: Array) -> None:
    for c in range(first, stop):
        for d in range(first - first % LANES, stop, LANES):
            ac, ad = up[RHO, a, c], load(up, (RHO, a, d))
            store(brackets, (_WITH_C, c, d), ac * load(up, (CC, c, d)) + ad * load(up, (DC, c, d)))
            store(brackets, (_WITH_D, c, d), ac * load(up, (CD, c, d)) + ad * load(up, (DD, c, d)))
            store(brackets, (_BY_WITH_C, c, d), zero())
            store(brackets, (_BY_WITH_D, c, d), zero())


@subroutine
def _close_brackets(
    a: int, first: int, stop: int, up: Array, by_up: Array, brackets: Array
) -> None:
    for c in range(first, stop):
        by_ac = zero()
        for d in range(first - first % LANES, stop, LANES):
            ac, ad = up[RHO, a, c], load(up, (RHO, a, d))
            x, y = load(brackets, (_BY_WITH_C, c, d)), load(brackets, (_BY_WITH_D, c, d))
            by_ac += x * load(up, (CC, c, d)) + y * load(up, (CD, c, d))
            add_to(by_up, (RHO, a, d), x * load(up, (DC, c, d)) + y * load(up, (DD, c, d)))
            add_to(by_up, (CC, c, d), ac * x)
            add_to(by_up, (DC, c, d), ad * x)
            add_to(by_up, (CD, c, d), ac * y)
            add_to(by_up, (DD, c, d), ad * y)
        by_up[RHO, a, c] += total(by_ac)


@subroutine
def _contract(
    a: int,
    b: int,
    d: int,
    first: int,
    stop: int,
    up: Array,
    down: Array,
    by_up: Array,
    by_down: Array,
    brackets: Array,
    lanes: Array,
) -> None:
    """Multiply the two spins' expectations for each c, and add their slopes. V is used up."""
    rho_ab, s_ab, eta_bd = up[RHO, a, b], down[S, a, b], load(up, (ETA, b, d))
    ad, bd = load(down, (RHO, a, d)), load(down, (RHO, b, d))
    with_a = down[CC, a, b] * ad + down[CD, a, b] * bd
    with_b = down[DC, a, b] * ad + down[DD, a, b] * bd
    by_rho_ab = by_s_ab = by_eta_bd = by_with_a = by_with_b = zero()
    for c in range(max(first, 0), stop):
        s_cd, rho_cd = load(up, (S, c, d)), load(down, (RHO, c, d))
        with_c, with_d = load(brackets, (_WITH_C, c, d)), load(brackets, (_WITH_D, c, d))
        eta_bc, down_ac, down_bc = up[ETA, b, c], down[ETA, a, c], down[ETA, b, c]
        of_up = rho_ab * s_cd + eta_bc * with_c + eta_bd * with_d
        of_down = s_ab * rho_cd + down_ac * with_a + down_bc * with_b
        v = load(lanes, (_V, c, 0))
        store(lanes, (_V, c, 0), zero())
        store(lanes, (_PRODUCT, c, 0), of_up * of_down)
        x, y = v * of_down, v * of_up
        by_rho_ab += x * s_cd
        by_eta_bd += x * with_d
        add_to(lanes, (_BY_UP_BC, c, 0), x * with_c)
        add_to(by_up, (S, c, d), rho_ab * x)
        add_to(brackets, (_BY_WITH_C, c, d), eta_bc * x)
        add_to(brackets, (_BY_WITH_D, c, d), eta_bd * x)
        by_s_ab += y * rho_cd
        by_with_a += down_ac * y
        by_with_b += down_bc * y
        add_to(by_down, (RHO, c, d), s_ab * y)
        add_to(lanes, (_BY_DOWN_AC, c, 0), y * with_a)
        add_to(lanes, (_BY_DOWN_BC, c, 0), y * with_b)
    by_up[RHO, a, b] += total(by_rho_ab)
    add_to(by_up, (ETA, b, d), by_eta_bd)
    by_down[S, a, b] += total(by_s_ab)
    by_down[CC, a, b] += total(by_with_a * ad)
    by_down[CD, a, b] += total(by_with_a * bd)
    by_down[DC, a, b] += total(by_with_b * ad)
    by_down[DD, a, b] += total(by_with_b * bd)
    add_to(by_down, (RHO, a, d), down[CC, a, b] * by_with_a + down[DC, a, b] * by_with_b)
    add_to(by_down, (RHO, b, d), down[CD, a, b] * by_with_a + down[DD, a, b] * by_with_b)


@subroutine
def _collect(lanes: Array, first: int, stop: int, slopes: Array) -> None:
    """Move the sums of some lanes to a row of slopes."""
    for c in range(max(first, 0), stop):
        slopes[c] += total(load(lanes, (c, 0)))
        store(lanes, (c, 0), zero())


@kernel
def _sum(
    share: int,
    shares: int,
    strengths: Array,
    cones: Array,
    windows: Array,
    up: Array,
    down: Array,
    by_up: Array,
    by_down: Array,
    brackets: Array,
    lanes: Array,
) -> float:
    """The terms of every `shares`-th a. `lanes` is zero before and after, but for the products."""
    n, energy = len(cones), 0.0
    sites = np.empty(n, dtype=np.int64)
    for a in range(share, n, shares):
        _, first_of_a, stop_of_a = _sites_with(a, a, cones, windows, sites)
        _open_brackets(a, first_of_a, stop_of_a, up, brackets)
        for b in range(a, n):
            count, first, stop = _sites_with(a, b, cones, windows, sites)
            copies = 1.0 if a == b else 2.0
            for d in range(first - first % LANES, stop, LANES):
                low, high = n, 0
                for k in range(count):
                    i = sites[k]
                    if windows[i, 0] - LANES < d < windows[i, 1]:
                        low, high = min(low, windows[i, 0]), max(high, windows[i, 1])
                        weight = copies * strengths[i] * up[W_BAR, i, a] * up[W, i, b]
                        row = weight * load(down, (W, i, d))
                        for c in range(max(windows[i, 0], 0), windows[i, 1]):
                            add_to(lanes, (_V, c, 0), down[W_BAR, i, c] * row)
                _contract(a, b, d, low, high, up, down, by_up, by_down, brackets, lanes)
                for k in range(count):
                    i = max(sites[k], 0)
                    if windows[i, 0] - LANES < d < windows[i, 1]:
                        strength, w_id = copies * strengths[i], load(down, (W, i, d))
                        weight = strength * up[W_BAR, i, a] * up[W, i, b]
                        row, by_row = weight * w_id, zero()
                        for c in range(max(windows[i, 0], 0), windows[i, 1]):
                            product = load(lanes, (_PRODUCT, c, 0))
                            by_row += down[W_BAR, i, c] * product
                            add_to(lanes, (_BY_W_BAR + i, c, 0), row * product)
                        add_to(by_down, (W, i, d), weight * by_row)
                        by_weight = total(by_row * w_id)
                        energy += (weight * by_weight).real
                        by_up[W_BAR, i, a] += strength * by_weight * up[W, i, b]
                        by_up[W, i, b] += strength * by_weight * up[W_BAR, i, a]
            _collect(lanes[_BY_UP_BC], first, stop, by_up[ETA, b])
            _collect(lanes[_BY_DOWN_AC], first, stop, by_down[ETA, a])
            _collect(lanes[_BY_DOWN_BC], first, stop, by_down[ETA, b])
        _close_brackets(a, first_of_a, stop_of_a, up, by_up, brackets)
    for i in range(n):
        _collect(lanes[_BY_W_BAR + i], windows[i, 0], windows[i, 1], by_down[W_BAR, i])
    return energy

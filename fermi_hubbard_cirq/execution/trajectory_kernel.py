"""Eight noisy trajectories of one circuit at once, one in each lane of a vector.

A batch holds, for each amplitude, eight real parts and then eight imaginary parts. Qubit k is
bit k of the amplitude's index.
"""

import numpy as np

from fermi_hubbard_cirq.simulation.sector.simd import (
    Pointer,
    Vector,
    address,
    advance,
    entry_point,
    load,
    splat,
    store,
    subroutine,
)

LANES = 8
ROW = 2 * LANES

Complex = tuple[Vector, Vector]


@subroutine
def _read(batch: Pointer, place: int) -> Complex:
    return load(batch, place), load(batch, place + LANES)


@subroutine
def _write(batch: Pointer, place: int, value: Complex) -> None:
    store(batch, place, value[0])
    store(batch, place + LANES, value[1])


@subroutine
def _times(factor: complex, value: Complex) -> Complex:
    x, y = splat(factor.real), splat(factor.imag)
    return x * value[0] - y * value[1], x * value[1] + y * value[0]


@subroutine
def _add(total: Complex, factor: complex, value: Complex) -> Complex:
    x, y = splat(factor.real), splat(factor.imag)
    return total[0] + x * value[0] - y * value[1], total[1] + x * value[1] + y * value[0]


@subroutine
def _apply_gate(batch: Pointer, size: int, a: int, b: int, m: Pointer) -> None:
    mask, index = 1 << a | 1 << b, 0
    if m[0] == 1 and m[7] == 0 and m[11] == 0:
        # The gate conserves the number of ones, as all do in the fsim gate set.
        m11, m12, m21, m22, m33 = m[5], m[6], m[9], m[10], m[15]
        for _ in range(size // 4):
            q, r, s = ROW * (index | 1 << b), ROW * (index | 1 << a), ROW * (index | mask)
            v, w = _read(batch, q), _read(batch, r)
            _write(batch, q, _add(_times(m11, v), m12, w))
            _write(batch, r, _add(_times(m21, v), m22, w))
            if m33 != 1:
                _write(batch, s, _times(m33, _read(batch, s)))
            index = ((index | mask) + 1) & ~mask
        return
    for _ in range(size // 4):
        places = (ROW * index, ROW * (index | 1 << b), ROW * (index | 1 << a), ROW * (index | mask))
        u, v = _read(batch, places[0]), _read(batch, places[1])
        w, x = _read(batch, places[2]), _read(batch, places[3])
        for k in range(4):
            half = _add(_times(m[4 * k], u), m[4 * k + 1], v)
            _write(batch, places[k], _add(_add(half, m[4 * k + 2], w), m[4 * k + 3], x))
        index = ((index | mask) + 1) & ~mask


@subroutine
def _apply_pauli(lane: Pointer, size: int, qubit: int, pauli: int) -> None:
    """Bit 0 of `pauli` is X and bit 1 is Z. Both make Y, up to a phase."""
    mask, index = 1 << qubit, 0
    sign = -1.0 if pauli & 2 else 1.0
    for _ in range(size // 2):
        for part in (0, LANES):
            zero, one = ROW * index + part, ROW * (index | mask) + part
            u, v = lane[zero], sign * lane[one]
            lane[zero], lane[one] = (v, u) if pauli & 1 else (u, v)
        index = ((index | mask) + 1) & ~mask


@entry_point
def run_batch(
    shared: np.ndarray,
    batch: np.ndarray,
    pairs: np.ndarray,
    matrices: np.ndarray,
    done: int,
    errors: np.ndarray,
    cumulative: np.ndarray,
) -> int:
    """Run eight trajectories, and write each one's cumulative probabilities.

    `shared` is the error-free state after `done` gates. It is carried on to the first error, and
    the gates that it has then passed are returned. A row of `errors` is the gate that the error
    follows, the qubit, the Pauli and the lane, in order of gates.
    """
    size, state = len(batch) // ROW, address(batch)
    parted = errors[0, 0] if len(errors) else len(pairs)
    for gate in range(done, parted):
        _apply_gate(address(shared), size, pairs[gate, 0], pairs[gate, 1], address(matrices[gate]))
    for place in range(0, len(batch), LANES):
        store(state, place, load(address(shared), place))
    row = 0
    for gate in range(parted, len(pairs)):
        _apply_gate(state, size, pairs[gate, 0], pairs[gate, 1], address(matrices[gate]))
        while row < len(errors) and errors[row, 0] == gate:
            _apply_pauli(advance(state, errors[row, 3]), size, errors[row, 1], errors[row, 2])
            row += 1
    total = splat(0.0)
    for index in range(size):
        re, im = load(state, ROW * index), load(state, ROW * index + LANES)
        total = total + re * re + im * im
        store(address(cumulative), LANES * index, total)
    return parted


@entry_point
def draw(cumulative: np.ndarray, lanes: np.ndarray, uniforms: np.ndarray) -> np.ndarray:
    """An outcome for each uniform number, from its lane's distribution."""
    outcomes = np.empty(len(lanes), dtype=np.int64)
    for shot in range(len(lanes)):
        column = cumulative[:, lanes[shot]]
        outcomes[shot] = np.searchsorted(column[:-1], uniforms[shot] * column[-1], side="right")
    return outcomes

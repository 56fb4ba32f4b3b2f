"""Any real change of basis on a chain of modes, as gates between neighbours."""

import math

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate, Rotation

_ZERO = 1e-13


def chain_gates(matrix: np.ndarray) -> list[Gate]:
    """Gates that send a fermion on wire k to the orbital in column k, signs included.

    There are n (n - 1) / 2 of them in depth n, laid like bricks (Clements et al.): rotations of
    columns and of rows take turns to clear the diagonals below the main one. OpenFermion's version
    is complex, and leaves phases that the compiler has no gate for.
    """
    n, rest = len(matrix), np.array(matrix, dtype=float)
    early: list[tuple[int, np.ndarray]] = []
    late: list[tuple[int, np.ndarray]] = []
    for diagonal in range(n - 1):
        for step in range(diagonal + 1):
            if diagonal % 2:
                i = n - 2 - diagonal + step
                block = _rotation(rest[i, step], rest[i + 1, step])
                rest[i : i + 2] = block.T @ rest[i : i + 2]
                late.append((i, block))
            else:
                i, row = diagonal - step, n - 1 - step
                block = _rotation(rest[row, i + 1], rest[row, i])
                rest[:, i : i + 2] = rest[:, i : i + 2] @ block.T
                early.append((i, block))
    # A sign is left on each wire between the two halves. The nearest gate takes it.
    signs = np.sign(np.diagonal(rest))
    for i, block in [*((i, block.T) for i, block in reversed(early)), *reversed(late)]:
        block *= signs[i : i + 2]
        signs[i : i + 2] = 1
    gates = (_gate(i, block) for i, block in [*early, *reversed(late)])
    return [gate for gate in gates if gate.rotations or gate.swap]


def _rotation(x: float, y: float) -> np.ndarray:
    """The rotation whose first column points along (x, y)."""
    angle = math.atan2(y, x) if abs(y) > _ZERO else 0.0
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def _gate(i: int, block: np.ndarray) -> Gate:
    """A reflection is a Givens rotation fused with an FSWAP, which costs no more."""
    (a, b), (c, d) = block.tolist()
    reflects = a * d < b * c
    cos, sin = (c, d) if reflects else (a, b)
    angle = math.atan2(sin if abs(sin) > _ZERO else 0.0, cos)
    return Gate(i, i + 1, (Rotation(givens=angle),) if angle else (), reflects, reflects)

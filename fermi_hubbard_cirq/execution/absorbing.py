"""Shortening a noisy circuit for simulation, by taking one-qubit steps into two-qubit ones."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Step(NamedTuple):
    """A unitary or a superoperator, with the first qubit the more significant."""

    qubits: tuple[int, ...]
    matrix: np.ndarray


def absorb(steps: Iterable[Step], n_qubits: int, *, join: bool) -> tuple[list[Step], list[Step]]:
    """The two-qubit steps in their order, and the steps of qubits that none of them touches.

    Both lists act on pairs. With `join`, successive steps on the same pair become one.
    """
    merged: list[Step] = []
    waiting: dict[int, np.ndarray] = {}
    last: dict[int, int] = {}
    for qubits, matrix in steps:
        if len(qubits) == 1:
            earlier = waiting.get(qubits[0])
            waiting[qubits[0]] = matrix if earlier is None else matrix @ earlier
            continue
        if not waiting.keys().isdisjoint(qubits):
            matrix = matrix @ _on_pair(waiting, qubits, math.isqrt(len(matrix)))
        place = last.get(qubits[0])
        if join and place is not None and place == last.get(qubits[1]):
            pair, earlier = merged[place]
            merged[place] = Step(pair, (matrix if pair == qubits else _turned(matrix)) @ earlier)
        else:
            last.update(dict.fromkeys(qubits, len(merged)))
            merged.append(Step(qubits, matrix))
    alone = []
    for qubit, matrix in waiting.items():
        if qubit in last:
            pair, earlier = merged[last[qubit]]
            merged[last[qubit]] = Step(pair, _on_pair({qubit: matrix}, pair, len(matrix)) @ earlier)
        else:
            pair = (qubit, (qubit + 1) % n_qubits)
            alone.append(Step(pair, _on_pair({qubit: matrix}, pair, len(matrix))))
    return merged, alone


def _on_pair(waiting: dict[int, np.ndarray], pair: tuple[int, ...], size: int) -> np.ndarray:
    """Take the pair's matrices out of `waiting`, as one."""
    first, second = (waiting.pop(q) if q in waiting else np.eye(size) for q in pair)
    return (first[:, None, :, None] * second[None, :, None, :]).reshape(size**2, size**2)


def _turned(matrix: np.ndarray) -> np.ndarray:
    size = math.isqrt(len(matrix))
    return matrix.reshape((size,) * 4).transpose(1, 0, 3, 2).reshape(matrix.shape)

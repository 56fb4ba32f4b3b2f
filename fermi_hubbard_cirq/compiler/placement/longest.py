"""The longest path through a sparse device such as heavy-hex, by integer programming.

One more vertex, joined to every qubit, closes the path into a cycle, on which each chosen vertex
has two chosen edges. A solution may hold other cycles too. Each is forbidden, and it is solved
again.
"""

from functools import lru_cache

import numpy as np

# Past these limits the other cycles are too many, and the beam search does better.
MOST_QUBITS, MOST_COUPLERS_EACH = 200, 3
_ROUNDS, _NODES = 100, 1000
_CLOSING = -1


def longest_sparse_path(couplers: list[dict[int, float]]) -> tuple[int, ...]:
    """The longest of all, unless the rounds run out. It is empty if the device is not sparse."""
    if len(couplers) > MOST_QUBITS or not 0 < max(map(len, couplers)) <= MOST_COUPLERS_EACH:
        return ()
    return _longest(tuple((a, b) for a, others in enumerate(couplers) for b in others if a < b))


@lru_cache(maxsize=4)
def _longest(pairs: tuple[tuple[int, int], ...]) -> tuple[int, ...]:
    from scipy.optimize import Bounds, LinearConstraint, milp

    vertices = np.array([_CLOSING, *np.unique(pairs)])
    edges = np.array([*pairs, *((_CLOSING, qubit) for qubit in vertices[1:])])
    touches = (edges == vertices[:, None, None]).any(axis=2)
    # The variables are the vertices, and then the edges.
    is_vertex = np.arange(len(vertices) + len(edges)) < len(vertices)
    bounds = Bounds(np.arange(len(is_vertex)) == 0, 1)
    constraints = [LinearConstraint(np.hstack([-2 * np.eye(len(vertices)), touches]), 0, 0)]
    best: list[int] = []
    for _ in range(_ROUNDS):
        options = {"node_limit": _NODES}
        chosen = milp(
            -1.0 * is_vertex, integrality=1, bounds=bounds, constraints=constraints, options=options
        ).x
        if chosen is None:
            break
        closed, *others = _cycles(edges[chosen[~is_vertex] > 0.5].tolist())
        best = max(best, closed[1:], key=len)
        if not others:
            break
        for cycle in others:
            inside = np.isin(edges, cycle).all(axis=1)
            constraints.append(LinearConstraint(np.r_[0 * vertices, inside], 0, len(cycle) - 1))
    return tuple(best)


def _cycles(edges: list[list[int]]) -> list[list[int]]:
    """Each from its least vertex, and in the order of those."""
    beside: dict[int, list[int]] = {}
    for a, b in edges:
        beside.setdefault(a, []).append(b)
        beside.setdefault(b, []).append(a)
    cycles = []
    while beside:
        cycle, ahead = [], [min(beside)]
        while ahead:
            cycle.append(ahead[0])
            ahead = [vertex for vertex in beside.pop(ahead[0]) if vertex in beside]
        cycles.append(cycle)
    return cycles

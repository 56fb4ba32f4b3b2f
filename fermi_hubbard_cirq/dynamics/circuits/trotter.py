"""The angles of a product formula."""

from collections import defaultdict

import numpy as np

from fermi_hubbard_cirq.dynamics.circuits.design import Angles, Design


def trotter_angles(design: Design, time: float) -> Angles:
    """Each term acts, at each of its factors, for the times that are nearer to it than to another.

    The potentials ε are exact: a hop has the mean of h_ab exp(i (ε_a - ε_b) s) over its times s,
    and exp(-iεt) comes last.
    """
    quench, uses = design.quench, defaultdict(list)
    potentials = np.diagonal(quench.one_body, axis1=1, axis2=2).real.ravel()
    for k, factor in enumerate(design.factors):
        if factor.when is not None:
            uses[factor.is_hop, factor.a, factor.b].append((k, factor.when))
    angles = np.zeros(len(design.factors), dtype=complex)
    for (is_hop, a, b), timed in uses.items():
        places, whens = map(np.array, zip(*timed, strict=True))
        edges = time * np.concatenate([[0], (whens[1:] + whens[:-1]) / 2, [1]])
        spans, middles = np.diff(edges), (edges[1:] + edges[:-1]) / 2
        if is_hop:
            rate = potentials[a] - potentials[b]
            means = np.exp(1j * rate * middles) * np.sinc(rate * spans / (2 * np.pi))
            angles[places] = -quench.hop(a, b) * spans * means
        else:
            angles[places] = -quench.strengths[a, b] * spans
    return Angles(angles, -time * potentials)

"""The energy after one onsite step by Wick's theorem, in plain NumPy. It shares no package code."""

import numpy as np


def expectation(rho, *factors):
    """⟨Π (s + r c†_p c_q)⟩ in a determinant, for three factors (s, r, p, q) of arrays."""
    (a, b, c), (d, e, f), (g, h, i) = (
        [
            r * (rho[p, q] - (p == q) * (row > column)) + s * (row == column)
            for column, (_, _, _, q) in enumerate(factors)
        ]
        for row, (s, r, p, _) in enumerate(factors)
    )
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)


def wick_energy(model, orbitals, r, w):
    """From each spin's orbitals as columns, r = exp(iφ) - 1, and each spin's later hops `w`."""
    n, (up, down) = len(r), (o.conj() @ o.T for o in orbitals)

    def dressing(p, q):
        return (1, r[p].conj(), p, p), (1, r[q], q, q)

    (p, q), energy = np.ogrid[:n, :n], 0
    for u, own, other in ((w[0], up, down), (w[1], down, up)):
        hops = own * expectation(other, *dressing(p, q), (1, 0, p, p))
        energy += np.sum(u.conj().T @ model.hopping_matrix() @ u * hops)
    b, c, d = np.ogrid[:n, :n, :n]
    pairs = (w[1].conj()[:, :, None] * w[1][:, None]).reshape(n, -1)
    for a in range(n):
        weights = (w[0].T * model.onsite_strengths() * w[0][:, a].conj()) @ pairs
        terms = expectation(up, (0, 1, a, b), *dressing(c, d))
        terms = terms * expectation(down, *dressing(a, b), (0, 1, c, d))
        energy += np.sum(weights.reshape(n, n, n) * terms)
    return energy.real

"""The matrices of which every expectation is a polynomial, and the chain rule through them.

Modes are numbered so that the step J = exp(i Σ φ_j n_j↑ n_j↓) joins equal numbers. Then
J† c†_c c_d J = c†_c c_d D_cd, where D_cd = (1 + r̄_c n_c)(1 + r_d n_d) acts on the other spin and
r = exp(iφ) - 1. With g_c = 1 + r_c ρ_cc, Wick's theorem gives in the determinant before the step

    ⟨D_cd⟩ = S_cd = ḡ_c g_d + r̄_c r_d ρ_cd η_cd
    ⟨c†_a c_b D_cd⟩ = ρ_ab S_cd + η_bc (ρ_ac CC_cd + ρ_ad DC_cd) + η_bd (ρ_ac CD_cd + ρ_ad DD_cd)
    ⟨D_ab c†_c c_d⟩ = ρ_cd S_ab + η_ac (ρ_ad CC_ab + ρ_bd CD_ab) + η_bc (ρ_ad DC_ab + ρ_bd DD_ab)

A slope is a derivative in the sense that dE = Re Σ slope · d(entry).
"""

import numpy as np

from fermi_hubbard_cirq.simulation.wick.lanes import padded

N_TABLES = 9
(
    RHO,  # ρ_cd = ⟨c†_c c_d⟩
    ETA,  # η_cd = ⟨c_c c†_d⟩
    S,
    CC,  # r̄_c g_d
    CD,  # -r̄_c r_d ρ_cd
    DC,  # r̄_c r_d η_cd
    DD,  # ḡ_c r_d
    W,  # the hops after the step turn c_i into Σ W_ib c_b
    W_BAR,
) = range(N_TABLES)


def make_tables(rho: np.ndarray, r: np.ndarray, after: np.ndarray) -> np.ndarray:
    """The tables by spin and name, padded with zeros. `rho` and `after` are by spin too."""
    n = len(r)
    whole = np.zeros((2, N_TABLES, n, padded(n)), dtype=complex)
    tables = whole[..., :n]
    g, both = _factors(rho, r)
    tables[:, RHO] = rho
    tables[:, ETA] = eta = np.eye(n) - rho.conj()
    tables[:, CC] = r.conj()[:, None] * g[:, None, :]
    tables[:, CD] = -both * rho
    tables[:, DC] = both * eta
    tables[:, DD] = g.conj()[:, :, None] * r
    tables[:, S] = g.conj()[:, :, None] * g[:, None, :] + tables[:, DC] * rho
    tables[:, W] = after
    tables[:, W_BAR] = after.conj()
    return whole


def pull_back(
    tables: np.ndarray, r: np.ndarray, slopes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The slopes of the three arguments of `make_tables`, from those of its result."""
    n = len(r)
    tables, slopes = tables[..., :n], slopes[..., :n]
    rho, eta = tables[:, RHO], tables[:, ETA]
    g, both = _factors(rho, r)
    by_dc = slopes[:, DC] + slopes[:, S] * rho
    by_both = np.sum(by_dc * eta - slopes[:, CD] * rho, axis=0)
    by_g_bar = slopes[:, DD] @ r + np.einsum("scd,sd->sc", slopes[:, S], g)
    by_g = r.conj() @ slopes[:, CC] + np.einsum("sc,scd->sd", g.conj(), slopes[:, S])
    by_g += by_g_bar.conj()
    by_r_bar = by_both @ r + np.einsum("scd,sd->c", slopes[:, CC], g)
    by_r = r.conj() @ by_both + np.einsum("sc,scd->d", g.conj(), slopes[:, DD])
    by_r += by_r_bar.conj() + np.einsum("sc,scc->c", by_g, rho)
    by_rho = slopes[:, RHO] + slopes[:, S] * tables[:, DC] - slopes[:, CD] * both
    by_rho -= (slopes[:, ETA] + by_dc * both).conj()
    by_rho[:, range(n), range(n)] += by_g * r
    return by_rho, by_r, slopes[:, W] + slopes[:, W_BAR].conj()


def _factors(rho: np.ndarray, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return 1 + r * np.diagonal(rho, axis1=1, axis2=2), r.conj()[:, None] * r

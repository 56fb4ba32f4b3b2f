"""The Fermi-Hubbard Hamiltonian, with its modes numbered along the snake."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.model.coefficients import ByBond, BySite, SitePair, by_bond, by_site
from fermi_hubbard_cirq.model.lattice import Lattice, Site, bonds
from fermi_hubbard_cirq.model.smoothing import fading, read_depth, smooth_axes
from fermi_hubbard_cirq.support.errors import InputError, finite_number

if TYPE_CHECKING:
    import openfermion


@dataclass(frozen=True, init=False, repr=False)
class HubbardModel:
    """H = -Σ_<ij>,σ t_ij (a†_iσ a_jσ + h.c.) + Σ_i U_i n_i↑ n_i↓ + Σ_i V_i (n_i↑ + n_i↓).

    With `t` and `u` alone it is equation 1 of the paper. Values by site are a dictionary from
    (x, y), an array indexed [x][y], or a function of the site or of x and y.

    Args:
        lattice: The sites and bonds.
        t: The hopping on every bond that `bond_t` leaves out.
        u: The interaction on every site that `site_u` leaves out. It may be negative.
        bond_t: The hopping by bond: a dictionary from pairs of sites, or a function of two sites.
            Only nearest neighbours hop, and a function that gives others a hopping is warned of.
        site_u: The interaction by site.
        potential: V by site, or one number for all. It is 0 where it is left out.
        smooth: The depth, in sites, over which t, U and V fade towards each open edge. The
            interaction fades as (n↑ - ½)(n↓ - ½), so that half filling stays even.
    """

    lattice: Lattice
    t: float
    u: float
    bond_t: Mapping[SitePair, float]
    site_u: Mapping[Site, float]
    potential: Mapping[Site, float]
    smooth: int

    def __init__(
        self,
        lattice: Lattice,
        t: float = 1.0,
        u: float = 2.0,
        *,
        bond_t: ByBond | None = None,
        site_u: BySite | None = None,
        potential: BySite | None = None,
        smooth: int = 0,
    ) -> None:
        if not isinstance(lattice, Lattice):
            raise InputError(f"Give a Lattice, such as Lattice(2, 3), not {lattice!r}.")
        for name, value, other in (("t", t, "bond_t"), ("u", u, "site_u")):
            if isinstance(value, Mapping | list | tuple | np.ndarray) or callable(value):
                raise InputError(f"{name} is one number. Give values that vary as {other}=.")
        vars(self).update(
            lattice=lattice,
            t=finite_number(t, "t"),
            u=finite_number(u, "U"),
            bond_t=by_bond(bond_t, lattice),
            site_u=by_site(site_u, lattice, "U"),
            potential=by_site(potential, lattice, "The potential"),
            smooth=read_depth(smooth, lattice),
        )

    def __repr__(self) -> str:
        shown = (item for item in vars(self).items() if item[1] or item[0] in ("t", "u"))
        return f"HubbardModel({', '.join(f'{name}={value!r}' for name, value in shown)})"

    def __str__(self) -> str:
        n = self.lattice.n_sites
        parts = [
            str(self.lattice),
            _span("t", self.t, self.bond_t, len(bonds(self.lattice))),
            _span("U", self.u, self.site_u, n),
        ]
        if self.potential:
            parts.append(_span("V", 0.0, self.potential, n))
        if self.smooth:
            axes = " and ".join("xy"[axis] for axis in smooth_axes(self.lattice, self.smooth))
            parts.append(f"smooth in {axes} to depth {self.smooth}")
        return ", ".join(parts)

    def fermion_operator(self) -> "openfermion.FermionOperator":
        """The Hamiltonian. Mode s is spin up on `lattice.sites[s]`, mode s + N spin down."""
        # Importing OpenFermion takes seconds, which a refusal of bad input should not wait for.
        import openfermion

        n, hopping = self.lattice.n_sites, self.hopping_matrix()
        # Terms are set and not added, because OpenFermion's sum drops coefficients below 1e-8.
        operator = openfermion.FermionOperator()
        for a, b in np.argwhere(hopping).tolist():
            for spin in (0, n):
                operator.terms[(a + spin, 1), (b + spin, 0)] = float(hopping[a, b])
        for s, strength in enumerate(self.onsite_strengths().tolist()):
            if strength:
                operator.terms[(s, 1), (s, 0), (s + n, 1), (s + n, 0)] = strength
        return operator

    def qubit_operator(self) -> "openfermion.QubitOperator":
        """The Jordan-Wigner transform of `fermion_operator`."""
        import openfermion

        # Each term is transformed at unit strength, where none falls below OpenFermion's cut-off.
        sums: defaultdict[tuple, complex] = defaultdict(complex)
        for term, strength in self.fermion_operator().terms.items():
            paulis = openfermion.jordan_wigner(openfermion.FermionOperator(term))
            for pauli, weight in paulis.terms.items():
                sums[pauli] += strength * weight
        operator = openfermion.QubitOperator()
        operator.terms = {pauli: value for pauli, value in sums.items() if value}
        return operator

    def hopping_matrix(self) -> np.ndarray:
        """The one-body Hamiltonian of either spin, N by N, in snake order. V is its diagonal."""
        sites = self.lattice.sites
        matrix = np.zeros((len(sites), len(sites)))
        for s, site in enumerate(sites):
            factor, strength = self._fading(site, site), self.site_u.get(site, self.u)
            matrix[s, s] = factor * self.potential.get(site, 0.0) + (1 - factor) * strength / 2
        for a, b, _ in bonds(self.lattice):
            pair = min(sites[a], sites[b]), max(sites[a], sites[b])
            matrix[a, b] = matrix[b, a] = -self.bond_t.get(pair, self.t) * self._fading(*pair)
        return matrix

    def onsite_strengths(self) -> np.ndarray:
        """The coefficient of n↑ n↓ on each site, in snake order."""
        sites = self.lattice.sites
        return np.array([self.site_u.get(s, self.u) * self._fading(s, s) for s in sites])

    def _fading(self, a: Site, b: Site) -> float:
        return fading(self.lattice, self.smooth, a, b) if self.smooth else 1.0


def _span(name: str, default: float, values: Mapping, count: int) -> str:
    every = [*values.values(), *([default] if len(values) < max(count, 1) else [])]
    least, most = min(every), max(every)
    return f"{name} = {least:g}" + ("" if least == most else f" to {most:g}")


def energy_scale(model: HubbardModel) -> float:
    """The model's unit of energy, so that tolerances mean the same in eV as in units of t."""
    hopping = np.abs(model.hopping_matrix())
    hops = np.triu(hopping, 1).max() if model.lattice.n_sites > 1 else abs(model.t)
    onsite = max(np.abs(model.onsite_strengths()).max(), np.diag(hopping).max())
    return float(max(hops, onsite / 8)) or 1.0


def is_plain(model: HubbardModel) -> bool:
    """Whether `t` and `u` say all that there is to say, on a lattice with any boundary."""
    return not (model.bond_t or model.site_u or model.potential or model.smooth)

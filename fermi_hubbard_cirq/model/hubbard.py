"""The Fermi-Hubbard Hamiltonian, with its modes numbered along the snake."""

import copy
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.model import operators
from fermi_hubbard_cirq.model.coefficients import (
    ByBond,
    BySite,
    Coefficients,
    by_site,
    hopping_by_bond,
    strength_by_bond,
)
from fermi_hubbard_cirq.model.geometry import (
    SitePair,
    check_flux,
    diagonals,
    hop_factor,
    site_pairs,
)
from fermi_hubbard_cirq.model.lattice import SPINS, Lattice, Site, rings, twists
from fermi_hubbard_cirq.model.smoothing import fading, read_depth, smooth_axes
from fermi_hubbard_cirq.model.terms import Terms, density_terms
from fermi_hubbard_cirq.model.values import (
    Amplitude,
    Potential,
    Strength,
    each_spin,
    is_list,
    read_flux,
    read_potential,
    strength_table,
)
from fermi_hubbard_cirq.support.errors import InputError, InputWarning, choose, finite_number

if TYPE_CHECKING:
    import openfermion

# The arguments that are one number, each with the argument for values that vary.
_VARYING = {"t": "bond_t", "u": "site_u", "tp": "bond_t", "v": "bond_v"}
_VARYING |= dict.fromkeys(("field", "staggered_field", "constant"), "potential")


@dataclass(frozen=True, init=False, repr=False)
class HubbardModel:
    """H = -Σ (t_ijσ a†_iσ a_jσ + h.c.) + Σ ε_iσ n_iσ + Σ U_i n_i↑ n_i↓ + Σ V_ij n_i n_j.

    With `t` and `u` alone it is equation 1 of the paper. Values by site are a dictionary from
    (x, y), an array indexed `[x][y]`, or a function of the site or of x and y. Values by bond are a
    dictionary from any pairs of sites (i, j), or a function of two sites.

    Args:
        lattice: The sites, their neighbours and the boundaries.
        t: The hopping between nearest neighbours.
        u: The interaction on each site. It may be negative.
        tp: t′, the hopping along both diagonals of each plaquette.
        v: V between nearest neighbours.
        flux: The flux quanta through each plaquette. Every hop gains its phase.
        field: h in -h (n↑ - n↓)/2 on each site.
        staggered_field: The same, with the opposite sign where x + y is odd.
        bond_t: t_ij in place of `t` and `tp`. It may be complex, or a pair (up, down).
        bond_v: V_ij in place of `v`. It may be a table `[spin on i][spin on j]`.
        site_u: U by site, in place of `u`.
        potential: ε by site, or one number for all. A site's may be a pair (up, down).
        constant: A shift of every energy.
        smooth: The depth, in sites, over which every term fades towards each open edge. An
            interaction fades as (n - ½)(n′ - ½), so that half filling stays even.
    """

    lattice: Lattice
    t: float
    u: float
    bond_t: Mapping[SitePair, Amplitude]
    site_u: Mapping[Site, float]
    potential: Mapping[Site, Potential]
    smooth: int
    tp: float
    v: float
    flux: float
    field: float
    staggered_field: float
    bond_v: Mapping[SitePair, Strength]
    constant: float

    def __init__(
        self,
        lattice: Lattice,
        t: float = 1.0,
        u: float = 2.0,
        *,
        tp: float = 0.0,
        v: float = 0.0,
        flux: float = 0.0,
        field: float = 0.0,
        staggered_field: float = 0.0,
        bond_t: ByBond | None = None,
        bond_v: ByBond | None = None,
        site_u: BySite | None = None,
        potential: BySite | None = None,
        constant: float = 0.0,
        smooth: int = 0,
    ) -> None:
        vars(self).update(lattice=_checked_lattice(lattice))
        numbers = (t, u, tp, v, field, staggered_field, constant)
        for (name, other), value in zip(_VARYING.items(), numbers, strict=True):
            if isinstance(value, Mapping) or is_list(value) or callable(value):
                raise InputError(f"{name} is one number. Give values that vary as {other}=.")
            vars(self)[name] = finite_number(value, name.upper() if name in "uv" else name)
        vars(self).update(
            flux=read_flux(flux),
            bond_t=hopping_by_bond(bond_t, lattice),
            bond_v=strength_by_bond(bond_v, lattice),
            site_u=by_site(site_u, lattice, "U"),
            potential=by_site(potential, lattice, "The potential", read_potential),
            smooth=read_depth(smooth, lattice),
        )
        check_flux(lattice, self.flux)
        for doubt in _without_effect(self):
            warnings.warn(doubt, InputWarning, stacklevel=2)

    @classmethod
    def from_operator(
        cls,
        operator: "openfermion.FermionOperator",
        lattice: Lattice | None = None,
        *,
        ordering: str | None = None,
    ) -> "HubbardModel":
        """The model of an OpenFermion operator. A term that no model has is refused by name.

        Args:
            operator: Hops and potentials that keep the spin, products of two densities, and a
                constant.
            lattice: Where the sites lie, which decides what the circuits cost. The default is a
                chain.
            ordering: How the modes are numbered. With s = x + nx y, `interleaved` is OpenFermion's
                2s + spin and `up-then-down` is s + N spin; `snake` is that of `fermion_operator`.
                The default is the one in which the terms fit the lattice best.
        """
        lattice = None if lattice is None else _checked_lattice(lattice)
        return cls(**operators.model_arguments(operator, lattice, ordering))

    def __repr__(self) -> str:
        shown = (item for item in vars(self).items() if item[1] or item[0] in ("t", "u"))
        return f"HubbardModel({', '.join(f'{name}={value!r}' for name, value in shown)})"

    def __str__(self) -> str:
        sites, near = self.lattice.sites, site_pairs(self.lattice)
        further = self.bond_t.keys() - set(near)
        parts = [
            str(self.lattice),
            _span("t", [self.bond_t.get(pair, self.t) for pair in near] or [self.t]),
            self.tp and f"t' = {self.tp:g}",
            further and _span("further t", [self.bond_t[pair] for pair in further]),
            _span("U", [self.site_u.get(site, self.u) for site in sites]),
            (self.v or self.bond_v) and _span("V", list(_strengths(self).values()) or [self.v]),
            self.potential and _span("potential", [self.potential.get(s, 0.0) for s in sites]),
            *(
                f"{name.replace('_', ' ')} = {value:g}"
                for name in ("flux", "field", "staggered_field", "constant")
                if (value := getattr(self, name))
            ),
        ]
        if self.smooth:
            axes = " and ".join("xy"[axis] for axis in smooth_axes(self.lattice, self.smooth))
            parts.append(f"smooth in {axes} to depth {self.smooth}")
        return ", ".join(str(part) for part in parts if part)

    def fermion_operator(self) -> "openfermion.FermionOperator":
        """The Hamiltonian. Mode s is spin up on `lattice.sites[s]`, mode s + N spin down."""
        return operators.fermion_operator(terms_of(self))

    def qubit_operator(self) -> "openfermion.QubitOperator":
        """The Jordan-Wigner transform of `fermion_operator`."""
        return operators.jordan_wigner(self.fermion_operator())

    def hopping_matrix(self, spin: str | None = None) -> np.ndarray:
        """The one-body Hamiltonian of the spin `up` or `down`, N by N, in snake order.

        ε is its diagonal. The spin may be left out if both have the same.
        """
        matrices = terms_of(self).one_body
        if spin is None and not np.array_equal(*matrices):
            raise InputError('The two spins have different matrices. Give spin="up" or "down".')
        return matrices[0 if spin is None else SPINS.index(choose(spin, SPINS, "spin"))].copy()

    def onsite_strengths(self) -> np.ndarray:
        """The coefficient of n↑ n↓ on each site, in snake order."""
        return terms_of(self).onsite.copy()


def _checked_lattice(lattice: object) -> Lattice:
    if not isinstance(lattice, Lattice):
        raise InputError(f"Give a Lattice, such as Lattice(2, 3), not {lattice!r}.")
    return lattice


def _without_effect(model: HubbardModel) -> Iterable[str]:
    lattice = model.lattice
    if lattice.width == 1 and model.tp:
        yield f"{lattice} has no plaquette, so tp adds nothing. List a chain's further bonds."
    if lattice.width == 1 and model.flux:
        yield f"{lattice} has no plaquette to hold the flux. Flux through a ring is a twist."
    for axis, (angle, closed) in enumerate(zip(twists(lattice), rings(lattice), strict=True)):
        if angle and not closed and ((lattice.nx, lattice.ny)[axis] == 2 or lattice.twist[axis]):
            side = f"The {'xy'[axis]} side of {lattice} is too short for a wrap bond"
            yield f"{side}, so it takes no phase: two sites are joined once."


def _span(name: str, values: list) -> str:
    every = np.array([x for value in values for row in strength_table(value) for x in row])
    if np.iscomplexobj(every):
        name, every = f"|{name}|", np.abs(every)
    least, most = f"{every.min():g}", f"{every.max():g}"
    return f"{name} = {least}" + ("" if least == most else f" to {most}")


def _strengths(model: HubbardModel) -> dict[SitePair, Strength]:
    return {**dict.fromkeys(site_pairs(model.lattice) if model.v else (), model.v), **model.bond_v}


@lru_cache(maxsize=4)
def terms_of(model: HubbardModel) -> Terms:
    """The model in the one form that everything else reads."""
    lattice, n = model.lattice, model.lattice.n_sites
    place = {site: s for s, site in enumerate(lattice.sites)}
    fades = np.array([fading(lattice, model.smooth, site, site) for site in place])
    onsite = np.array([model.site_u.get(site, model.u) for site in place])
    fields = model.field + model.staggered_field * (-1.0) ** np.sum(lattice.sites, axis=1)
    potentials = np.transpose([each_spin(model.potential.get(site, 0.0)) for site in place])
    potentials = fades * (potentials + np.outer([-0.5, 0.5], fields)) + (1 - fades) * onsite / 2
    densities = {}
    for (i, j), strength in _strengths(model).items():
        fade, table = fading(lattice, model.smooth, i, j), strength_table(strength)
        for s, t, modes in density_terms(place[i], place[j], n):
            densities[modes] = fade * table[s][t]
            potentials[(s, t), (place[i], place[j])] += (1 - fade) * table[s][t] / 2
    hops = {(place[i], place[j]): values for (i, j), values in _hops(model).items()}
    is_real = not any(value.imag for values in hops.values() for value in values)
    one_body = np.zeros((2, n, n), dtype=float if is_real else complex)
    one_body[:, range(n), range(n)] = potentials
    for (a, b), values in hops.items():
        one_body[:, a, b] = np.real(values) if is_real else values
        one_body[:, b, a] = one_body[:, a, b].conj()
    onsite *= fades
    one_body.flags.writeable = onsite.flags.writeable = False
    densities = {modes: value for modes, value in sorted(densities.items()) if value}
    return Terms(one_body, onsite, densities, model.constant)


def _hops(model: HubbardModel) -> dict[SitePair, list[complex]]:
    """The coefficient of a†_i a_j for each spin."""
    lattice = model.lattice
    amplitudes = dict.fromkeys(site_pairs(lattice), model.t)
    for pair in diagonals(lattice) if model.tp else ():
        amplitudes[pair] = amplitudes.get(pair, 0.0) + model.tp
    found = {}
    for (i, j), amplitude in {**amplitudes, **model.bond_t}.items():
        factor = hop_factor(lattice, model.flux, j, i) if has_phases(model) else 1
        factor *= fading(lattice, model.smooth, i, j)
        found[i, j] = [-value * factor for value in each_spin(amplitude)]
    return found


def free_model(model: HubbardModel) -> HubbardModel:
    """The model with no interaction, nor the potential that comes with one that fades."""
    free = copy.copy(model)
    vars(free).update(u=0.0, v=0.0, site_u=Coefficients({}), bond_v=Coefficients({}))
    return free


@lru_cache(maxsize=4)
def energy_scale(model: HubbardModel) -> float:
    """The model's unit of energy, so that tolerances mean the same in eV as in units of t."""
    terms = terms_of(model)
    hops = np.abs(terms.hops).max() if terms.n_sites > 1 else abs(model.t)
    diagonal = np.concatenate([terms.onsite, *terms.potentials, list(terms.densities.values())])
    return float(max(hops, np.abs(diagonal).max() / 8)) or 1.0


def has_phases(model: HubbardModel) -> bool:
    """Whether flux or a twisted boundary acts on the hops."""
    return bool(model.flux) or any(twists(model.lattice))


def is_plain(model: HubbardModel) -> bool:
    """Whether `t` and `u` say all that there is to say, on an open or periodic square lattice."""
    others = (value for name, value in vars(model).items() if name not in ("lattice", "t", "u"))
    return not (any(others) or has_phases(model)) and model.lattice.geometry == "square"

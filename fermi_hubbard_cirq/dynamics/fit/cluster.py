"""What a fit to two fermions misses in a dense gas, learnt from a small piece of the lattice.

The best angles for a pair leave the many fermions hopping a little too freely. That hardly depends
on the lattice's size, so the factors that mend it on a cluster mend most of it everywhere.
"""

from dataclasses import replace

import numpy as np
import scipy.optimize
from numpy.polynomial import legendre

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.dynamics.circuits.design import Angles, Design
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.circuits.routes import patterns
from fermi_hubbard_cirq.dynamics.fit.distance import Reference
from fermi_hubbard_cirq.dynamics.fit.fitting import fit
from fermi_hubbard_cirq.model.graph import graph_of
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.model.terms import density_terms
from fermi_hubbard_cirq.simulation.occupations import Occupations, from_state
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.evolution import Propagator

_MOST_SITES, _FEWEST_SITES = 9, 4
_DEGREE = 4  # of the polynomials in time that scale the hops, and the interactions
# A coefficient that moves by 1 must lower the RMS error by about this much.
_STIFFNESS = 0.03
# A plaquette has too few different values to fix them all, and is like no larger lattice.
_STIFFNESS_ON_A_PLAQUETTE = 0.4


def corrected(design: Design, angles: Angles, time: float) -> Angles:
    """With the hops and the interactions each scaled as is best on the cluster, if there is one."""
    piece, pattern = cluster_of(design.quench), design.pattern
    if piece is None:
        return angles
    choices = patterns(graph_of(piece.model), pattern.name, pattern.trotter_order)
    alike = next(choice for choice in choices if choice.wiring == pattern.wiring)
    small = Design(piece, alike, design.layers, extra_hops=design.extra_hops)
    fitted, backend = fit(small, Reference(piece, time), time).angles, SectorBackend(small.circuit)
    propagator = Propagator(terms_of(piece.model), backend.sector)
    (state,) = propagator.states(SectorBackend(piece.start).state([]), [time])
    exact = _compared(from_state(backend.sector, state))
    is_plaquette = piece.model.lattice.nx == piece.model.lattice.ny == 2
    stiffness = _STIFFNESS_ON_A_PLAQUETTE if is_plaquette else _STIFFNESS

    def errors(changes: np.ndarray) -> np.ndarray:
        found = backend.occupations(small.parameters(_scaled(small, fitted, changes)))
        return np.append(_compared(found) - exact, stiffness * changes)

    best = scipy.optimize.least_squares(errors, np.zeros(2 * _DEGREE + 2), max_nfev=6).x
    return _scaled(design, angles, best)


def cluster_of(quench: Quench) -> Quench | None:
    """The middle of the lattice, and at most three quarters of it, in the nearest determinant."""
    lattice, start = quench.model.lattice, quench.determinant
    most = min(_MOST_SITES, 3 * lattice.n_sites // 4)
    if (
        start is None
        or most < _FEWEST_SITES
        or not (quench.strengths and terms_of(quench.model).bonds)
    ):
        return None
    shapes = ((x, min(most // x, lattice.ny)) for x in range(1, min(lattice.nx, most) + 1))
    piece = Lattice(*max(shapes, key=lambda shape: (min(shape), max(shape))))
    left, low = (lattice.nx - piece.nx) // 2, (lattice.ny - piece.ny) // 2
    places = [lattice.sites.index((x + left, y + low)) for x, y in piece.sites]
    orbitals = []
    for rows in start[:2]:
        shares, natural = np.linalg.eigh(rows[:, places].T @ rows[:, places].conj())
        orbitals.append(natural.T[len(places) - round(shares.sum()) :])
    if sum(map(len, orbitals)) <= 2:
        return None
    return replace(quench, start=FermionicCircuit(_restricted(quench, piece, places), orbitals))


def _restricted(quench: Quench, piece: Lattice, places: list[int]) -> HubbardModel:
    terms, sites = terms_of(quench.model), dict(zip(places, piece.sites, strict=True))
    pairs = {(a, b): (sites[a], sites[b]) for a in places for b in places if sites[a] < sites[b]}

    def strengths(a: int, b: int) -> list[list[float]]:
        found = [
            terms.densities.get(modes, 0.0) for *_, modes in density_terms(a, b, terms.n_sites)
        ]
        return [found[:2], found[2:]]

    hops = {bond: terms.one_body[:, a, b] for (a, b), bond in pairs.items()}
    return HubbardModel(
        piece,
        t=0,
        bond_t={bond: tuple((-h).tolist()) for bond, h in hops.items() if h.any()},
        bond_v={bond: v for pair, bond in pairs.items() if np.any(v := strengths(*pair))},
        site_u={site: float(terms.onsite[place]) for place, site in sites.items()},
        potential={site: tuple(terms.potentials[:, p].tolist()) for p, site in sites.items()},
    )


def _scaled(design: Design, angles: Angles, changes: np.ndarray) -> Angles:
    places = np.array([factor.place for factor in design.factors])
    progress = (2 * places + 1) / len(design.visits) - 1
    of_hops, of_interactions = 1 + legendre.legval(progress, changes.reshape(2, -1).T)
    is_hop = [factor.is_hop for factor in design.factors]
    return angles._replace(factors=angles.factors * np.where(is_hop, of_hops, of_interactions))


def _compared(found: Occupations) -> np.ndarray:
    """Densities, double occupancies and all products, each kind with the norm of its RMS."""
    kinds = np.diagonal(found.same, axis1=1, axis2=2), np.diag(found.opposite), found.opposite
    return np.concatenate([kind.ravel() / np.sqrt(kind.size) for kind in kinds])

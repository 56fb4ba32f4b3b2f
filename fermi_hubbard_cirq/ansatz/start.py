"""Starting states: Slater determinants of free or mean-field orbitals, and basis states."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.determinant import choose_determinant
from fermi_hubbard_cirq.ansatz.neel import neel_sites
from fermi_hubbard_cirq.circuit.start import StartingState
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.graph import graph_of
from fermi_hubbard_cirq.model.hubbard import HubbardModel, terms_of
from fermi_hubbard_cirq.model.lattice import Lattice, wraps
from fermi_hubbard_cirq.model.mean_field import mean_field
from fermi_hubbard_cirq.model.orbitals import (
    Determinant,
    free_degeneracy,
    spin_orbitals,
)
from fermi_hubbard_cirq.support.errors import InputError, choose

# The starts that come from a search, so that a document stores their orbitals with their name.
NEEL, MEAN_FIELD = SOLVED = ("neel", "mean-field")
_PERTURBATION = 1e-4  # the paper's ε


def determinant_name(determinant: Determinant) -> str:
    """The start that occupies these free orbitals."""
    return "orbitals:" + "/".join(",".join(map(str, spin)) for spin in determinant)


def _sites_name(lattice: Lattice, chosen: Sequence[Sequence[int]]) -> str:
    spins = ("+".join("{},{}".format(*lattice.sites[s]) for s in spin) for spin in chosen)
    return "sites:" + "/".join(spins)


def _occupy(rows: np.ndarray, chosen: Sequence[Sequence[int]], name: str) -> StartingState:
    return StartingState(rows[list(chosen[0])], rows[list(chosen[1])], name)


def _orbitals(
    model: HubbardModel, chosen: Sequence[Sequence[int]], name: str, perturbation: float = 0.0
) -> StartingState:
    up, down = spin_orbitals(model, perturbation)
    return StartingState(up.rows[list(chosen[0])], down.rows[list(chosen[1])], name)


def _free(model: HubbardModel, filling: Filling) -> StartingState:
    degeneracy = free_degeneracy(model, filling)
    if degeneracy == 1:
        return _orbitals(model, [range(count) for count in filling], "free")
    determinant, reason = choose_determinant(model, filling)
    note = f"The free ground state is {degeneracy:,}-fold degenerate. One determinant was chosen"
    state = _orbitals(model, determinant, determinant_name(determinant))
    has_rings = any(wraps(model.lattice)) or graph_of(model).has_further_hops
    warning = _mixed_spin(determinant) if has_rings and terms_of(model).spins_alike else ""
    return state._replace(note=f"{note}: {reason}.{warning}")


def _mixed_spin(determinant: Determinant) -> str:
    """The open shells of rings often follow Hund's rule, which no balanced determinant does."""
    up, down = map(set, determinant)
    unpaired = min(len(up - down), len(down - up)) * (1 if len(up) >= len(down) else -1)
    if not unpaired:
        return ""
    return (
        " It mixes total spins, and EHV and HV keep the weight of each, which caps the fidelity. "
        f"If the filling {len(up) + unpaired},{len(down) - unpaired} has the same exact energy, "
        "use that."
    )


def _perturbed(model: HubbardModel, filling: Filling) -> StartingState:
    return _orbitals(model, [range(count) for count in filling], "perturbed", _PERTURBATION)


def _corner(model: HubbardModel, filling: Filling) -> StartingState:
    return _occupy(np.eye(model.lattice.n_sites), [range(count) for count in filling], "corner")


def _spread(model: HubbardModel, filling: Filling) -> StartingState:
    """Each fermion goes as far as it can from those before it; the main diagonal wins ties."""
    lattice = model.lattice
    sites = np.array(lattice.sites)
    along = sites / np.maximum([lattice.nx - 1, lattice.ny - 1], 1)
    off_diagonal = np.abs(along[:, 0] - along[:, 1])
    nearest = np.full(len(sites), np.inf)
    chosen = [0]
    while len(chosen) < max(filling):
        nearest = np.minimum(nearest, np.abs(sites - sites[chosen[-1]]).sum(axis=1))
        chosen.append(int(np.lexsort((off_diagonal, -nearest))[0]))
    return _occupy(np.eye(len(sites)), [sorted(chosen[:count]) for count in filling], "spread")


def _neel(model: HubbardModel, filling: Filling) -> StartingState:
    return _occupy(np.eye(model.lattice.n_sites), neel_sites(model.lattice, filling), NEEL)


def _mean_field(model: HubbardModel, filling: Filling) -> StartingState:
    solution = mean_field(model, filling)
    note = None if solution.converged else "The mean-field start is not fully self-consistent."
    return StartingState(*solution.orbitals, MEAN_FIELD, note)


class Start(NamedTuple):
    """How a named start is made, and whether it fills sites, so that it needs no two-qubit gate."""

    make: Callable[[HubbardModel, Filling], StartingState]
    is_basis_state: bool = False


STARTS = {
    "free": Start(_free),
    "perturbed": Start(_perturbed),
    "corner": Start(_corner, is_basis_state=True),
    "spread": Start(_spread, is_basis_state=True),
    NEEL: Start(_neel, is_basis_state=True),
    MEAN_FIELD: Start(_mean_field),
}
_EXAMPLES = {"sites": "sites:0,0+1,2/0,0+1,2", "orbitals": "orbitals:0,1/0,2"}


def read_start(start: str, lattice: Lattice, filling: Filling | None = None) -> str:
    """Check a start, against the filling if that is known, and return its standard spelling."""
    if not isinstance(start, str) or ":" not in start:
        return choose(start, [*STARTS, "sites:UP/DOWN", "orbitals:UP/DOWN"], "start")
    kind, chosen = _read_listing(start, lattice)
    if filling is not None and tuple(map(len, chosen)) != filling:
        raise InputError(
            f"The start {start!r} has {Filling(*map(len, chosen))}, but the filling is {filling}. "
            "Make them agree."
        )
    return determinant_name(chosen) if kind == "orbitals" else _sites_name(lattice, chosen)


def listed_filling(start: object, lattice: Lattice) -> Filling | None:
    """That of a start which lists its sites or its orbitals."""
    if not isinstance(start, str) or ":" not in start:
        return None
    return Filling(*map(len, _read_listing(start, lattice)[1]))


def is_basis_state(start: str) -> bool:
    return STARTS[start].is_basis_state if start in STARTS else start.startswith("sites:")


def starting_state(start: str, model: HubbardModel, filling: Filling) -> StartingState:
    """Build the state for a start that `read_start` has accepted."""
    if start in STARTS:
        return STARTS[start].make(model, filling)
    kind, chosen = _read_listing(start, model.lattice)
    if kind == "orbitals":
        return _orbitals(model, chosen, start)
    return _occupy(np.eye(model.lattice.n_sites), chosen, start)


def _read_listing(start: str, lattice: Lattice) -> tuple[str, Determinant]:
    """Read `sites:UP/DOWN` as places on the snake, or `orbitals:UP/DOWN` as orbital numbers."""
    kind, listing = start.split(":", 1)
    kind = choose(kind, _EXAMPLES, "kind of start")
    unreadable = InputError(
        f"Cannot read the start {start!r}. List spin up, a slash, then spin down, "
        f"as in {_EXAMPLES[kind]}."
    )
    if not re.fullmatch(r"[\d\s,;+()]*/[\d\s,;+()]*", listing):
        raise unreadable
    spins = []
    for text in listing.split("/"):
        numbers = [int(number) for number in re.findall(r"\d{1,30}", text)]
        known: Sequence[object] = range(lattice.n_sites)
        items: Sequence[object] = numbers
        if kind == "sites":
            if len(numbers) % 2:
                raise unreadable
            known, items = lattice.sites, list(zip(numbers[::2], numbers[1::2], strict=True))
        for item in items:
            if item not in known:
                raise InputError(f"{lattice} has no {kind[:-1]} {item}. They count from 0.")
            if items.count(item) > 1:
                raise InputError(f"The start lists the {kind[:-1]} {item} twice for one spin.")
        spins.append(tuple(sorted(map(known.index, items))))
    return kind, (spins[0], spins[1])

"""The state that a circuit starts from."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.support.errors import InputError, whole_number


class StartingState(NamedTuple):
    """A Slater determinant for each spin: orthonormal rows over the sites in snake order.

    A row φ is the orbital Σ φ_s a†_s. Its type is complex only if it has to be.

    `name` is a start that gives this state with no choice left, and `note` explains a choice.
    """

    up: np.ndarray
    down: np.ndarray
    name: str = "given"
    note: str | None = None

    @property
    def filling(self) -> Filling:
        return Filling(len(self.up), len(self.down))

    @property
    def is_real(self) -> bool:
        return not (self.up.imag.any() or self.down.imag.any())


def occupied_sites(orbitals: np.ndarray) -> list[int] | None:
    """The sites that these orbitals fill, or None if they are not a basis state."""
    support = np.flatnonzero(orbitals.any(axis=0)).tolist()
    return support if len(support) == len(orbitals) else None


def known_occupations(start: StartingState) -> dict[int, bool]:
    """Whether each mode is occupied, for a spin that starts in a basis state."""
    n, spins = start.up.shape[1], map(occupied_sites, start[:2])
    return {
        spin * n + site: site in filled
        for spin, filled in enumerate(spins)
        if filled is not None
        for site in range(n)
    }


def read_state(start: Any, n_sites: int) -> StartingState:
    """Check a start that was made by hand: the occupied modes, or the orbitals of each spin."""
    if isinstance(start, StartingState):
        return start._replace(up=_orbitals(start.up, n_sites), down=_orbitals(start.down, n_sites))
    if isinstance(start, str) or not isinstance(start, Iterable):
        raise InputError(
            f"A circuit's start is its occupied modes or its orbitals, not {start!r}. For a named "
            "start, give Ansatz(model, start=NAME).starting_state."
        )
    items = list(start)
    if len(items) == 2 and all(isinstance(item, Iterable) for item in items):
        return StartingState(_orbitals(items[0], n_sites), _orbitals(items[1], n_sites))
    modes = sorted(
        whole_number(m, "An occupied mode", least=0, most=2 * n_sites - 1) for m in items
    )
    if len(set(modes)) < len(modes):
        raise InputError("The start lists a mode twice, but a mode holds one fermion.")
    up, down = ([mode % n_sites for mode in modes if mode // n_sites == spin] for spin in (0, 1))
    return StartingState(np.eye(n_sites)[up], np.eye(n_sites)[down])


def _orbitals(rows: Any, n_sites: int) -> np.ndarray:
    try:
        given = np.array(rows, dtype=complex)
    except (TypeError, ValueError):
        given = np.array(np.nan)
    given = given if given.size else np.zeros((0, n_sites))
    if given.ndim != 2 or given.shape[1] != n_sites:
        raise InputError(
            f"A spin's orbitals are rows of {n_sites} numbers, one for each site in the order "
            "of lattice.sites. For a basis state, list the occupied modes."
        )
    orbitals = given if given.imag.any() else given.real.copy()
    if not np.allclose(orbitals @ orbitals.conj().T, np.eye(len(orbitals)), rtol=0, atol=1e-9):
        raise InputError("A spin's orbitals must be orthonormal. Try numpy.linalg.qr.")
    return orbitals

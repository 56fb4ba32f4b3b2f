"""The ways to prepare the starting state, counted beside the paper's last appendix."""

from collections.abc import Callable
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.circuit.schedule import parallel_steps
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.preparations.fourier.bases import lattice_waves
from fermi_hubbard_cirq.compiler.preparations.fourier.parity import ancilla_rows
from fermi_hubbard_cirq.compiler.preparations.fourier.preparing import (
    needs_ancillas,
    start_in_waves,
)
from fermi_hubbard_cirq.compiler.preparations.fourier.transforms import (
    MAX_SITES,
    METHODS,
    transform_gates,
)
from fermi_hubbard_cirq.compiler.preparations.methods import PREPARATIONS
from fermi_hubbard_cirq.display.document import Record
from fermi_hubbard_cirq.support.errors import InputError


class _Formula(NamedTuple):
    text: str
    depth: Callable[[int, int], int | None]


# What the paper counted from its own circuits for n by n sites. These are quoted, not derived.
_TABLE = {
    "jiang": {4: 82, 6: 123, 8: 164, 10: 205, 12: 246, 14: 287, 16: 328, 18: 369},
    "kivlichan": {4: 54, 6: 112, 8: 265, 10: 383, 12: 636, 14: 814, 16: 1167, 18: 1492},
}


def _tabled(method: str, nx: int, ny: int) -> int | None:
    return _TABLE.get(method, {}).get(nx) if nx == ny else None


# The paper takes T(n) = n - 1 for the depth of a chain's transform.
_FORMULAS = {
    "givens": _Formula("N - 1", lambda nx, ny: nx * ny - 1),
    "naive": _Formula("(n_x - 1) + (n_y - 1) n_x^2", lambda nx, ny: nx - 1 + (ny - 1) * nx**2),
    "jiang": _Formula("17n_x + 5n_y - 6", lambda nx, ny: 17 * nx + 5 * ny - 6),
    "kivlichan": _Formula("table only", lambda nx, ny: _tabled("kivlichan", nx, ny)),
    "modified": _Formula("(n_x - 1) + 2n_x (n_y - 1)", lambda nx, ny: nx - 1 + 2 * nx * (ny - 1)),
    "brickwork": _Formula("floor(N/2) + 1, not the paper's", lambda nx, ny: nx * ny // 2 + 1),
}
_COUNTED_UP_TO = {"brickwork": 64}


def papers_depth(method: str, side: int) -> int:
    """The figure in the paper's table for a square lattice. Zero where it has none."""
    return _tabled(method, side, side) or _FORMULAS[method].depth(side, side) or 0


def compare_preparations(ansatz: Ansatz) -> list[Record]:
    """One row for each method: two-qubit depth, the gates of both spins, and the paper's depth.

    As in the paper, the modes are in snake order, no gate needs routing, and a Fourier transform
    is the whole transform. Compiling it drops the few gates that act on known bits.
    """
    return [_row(ansatz, method) for method in _FORMULAS]


def _row(ansatz: Ansatz, method: str) -> Record:
    lattice, formula = ansatz.model.lattice, _FORMULAS[method]
    expected = formula.depth(lattice.width, lattice.height)
    depth, gates, notes = None, None, ["formula only"]
    if lattice.n_sites > _COUNTED_UP_TO.get(method, lattice.n_sites):
        notes.append(f"past {_COUNTED_UP_TO[method]} sites, its angles take too long to count here")
    elif method in METHODS:
        one_spin = transform_gates(lattice, lattice_waves(lattice), method)
        depth, gates = len(parallel_steps(one_spin)), 2 * len(one_spin)
        notes = _obstacles(ansatz, method)
        if expected is not None and depth > expected:
            notes.append("a chain of n takes depth n, not the paper's n - 1")
    elif refusal := _refusal(ansatz, method):
        notes.append(refusal)
    else:
        n_modes = 2 * lattice.n_sites
        _, steps = PREPARATIONS[method].build(ansatz.circuit(), range(n_modes))
        merged = Merger(n_modes, (gate for step in steps for gate in step)).gates()
        depth, gates, notes = len(parallel_steps(merged)), len(merged), []
    if (tabled := _tabled(method, lattice.width, lattice.height)) not in (None, expected):
        notes.append(f"the paper's table has {tabled}")
    return {
        "method": method,
        "depth": depth,
        "two_qubit_gates": gates,
        "formula_depth": expected,
        "formula": formula.text,
        "note": "; ".join(notes),
    }


def _refusal(ansatz: Ansatz, method: str) -> str | None:
    try:
        PREPARATIONS[method].check(ansatz.circuit())
    except InputError as error:
        cause = str(error).split(". ")[0]
        return cause[0].lower() + cause[1:]
    return None


def _obstacles(ansatz: Ansatz, method: str) -> list[str]:
    """Why the transform cannot be this ansatz's preparation, if it cannot."""
    lattice = ansatz.model.lattice
    if needs_ancillas(lattice, method):
        return [f"needs {2 * len(ancilla_rows(lattice))} ancillas, so it cannot be compiled"]
    if lattice.n_sites > MAX_SITES:
        return [f"too large to compile, past {MAX_SITES} sites"]
    if start_in_waves(ansatz.circuit()) is None:
        return ["cannot make this start, which is not a product of waves"]
    return []

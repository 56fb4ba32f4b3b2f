"""The encodings that users choose from, and what the local ones can take."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.encodings.auxiliary import auxiliary_code
from fermi_hubbard_cirq.compiler.encodings.code import Code
from fermi_hubbard_cirq.compiler.encodings.superfast import superfast_code
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.graph import graph_of, grid_graph
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import InputError, choose

ARCHITECTURE = "all-to-all"  # the only one that carries a local encoding


class Encoding(NamedTuple):
    """A local encoding, with the paper's figures for an open lattice.

    `has_free_phases` says that a phase on a hop costs no two-qubit gate, which TFLO relies on.
    """

    title: str
    code: Callable[[Lattice, bool], Code]
    paper_qubits: Callable[[Lattice], int]
    paper_formula: str
    paper_depth: int
    has_free_phases: bool = False


ENCODINGS = {
    "bvc": Encoding(
        "Ball-Verstraete-Cirac",
        auxiliary_code,
        lambda at: 4 * (at.n_sites - 1),
        "4(N - 1)",
        17,
        has_free_phases=True,
    ),
    "bksf": Encoding(
        "Bravyi-Kitaev superfast",
        superfast_code,
        lambda at: 4 * at.n_sites - 2 * at.nx - 2 * at.ny,
        "4N - 2n_x - 2n_y",
        82,
    ),
}
TITLES = {JORDAN_WIGNER: "Jordan-Wigner"} | {name: each.title for name, each in ENCODINGS.items()}


def read_encoding(name: str | None) -> str:
    """The short name, given that or the title."""
    by_title = {title.casefold(): short for short, title in TITLES.items()}
    if name is None:
        return JORDAN_WIGNER
    return by_title.get(str(name).strip().casefold()) or choose(name, TITLES, "encoding")


def codes_for(encoding: str, lattice: Lattice, filling: Filling) -> list[Code]:
    """The code of each spin. They hold closures, so what keeps one cannot be pickled."""
    return [_code(encoding, lattice, count % 2 == 1) for count in filling]


@lru_cache(maxsize=4)
def _code(encoding: str, lattice: Lattice, odd: bool) -> Code:
    return ENCODINGS[encoding].code(lattice, odd)


def check_circuit(encoding: str, circuit: FermionicCircuit) -> None:
    """Every hop, in the model and in the gates, must be along a bond that the code has."""
    lattice, remedy = circuit.model.lattice, f"Use the encoding {JORDAN_WIGNER}"
    n, near = lattice.n_sites, set(grid_graph(lattice).hops)
    if not circuit.conserves_spin:
        raise InputError(
            f"The {encoding} encoding keeps the spins apart, but this circuit mixes them, as the "
            f"np ansatz does. {remedy}, or another ansatz."
        )
    gates = (gate for layer in circuit.schedule.period for gate in layer.gates)
    hopped = ((gate.a % n, gate.b % n) for gate in gates if gate.theta is not None)
    for owner, pairs in (("model", graph_of(circuit.model).hops), ("circuit", hopped)):
        if far := next((pair for pair in pairs if pair not in near), None):
            first, second = (lattice.sites[site] for site in far)
            raise InputError(
                f"The {encoding} encoding hops only between neighbours along x and y, but the "
                f"{owner} has a hop between the sites {first} and {second}. {remedy}."
            )

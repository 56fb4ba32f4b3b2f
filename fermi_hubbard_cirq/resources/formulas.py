"""The paper's formulas: table I and appendices A and B. Each is an upper bound."""

from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
from fermi_hubbard_cirq.ansatz.catalogue import DEFAULT_NETWORK, KINDS
from fermi_hubbard_cirq.compiler.encodings.catalogue import Encoding
from fermi_hubbard_cirq.compiler.preparations.methods import DEFAULT_PREPARATION
from fermi_hubbard_cirq.model.graph import graph_of, is_basic
from fermi_hubbard_cirq.model.hubbard import HubbardModel, has_phases, is_plain
from fermi_hubbard_cirq.model.lattice import wraps

# A layer has depth slope * n_x + constant for even n_x, and one more for odd n_x.
_LAYER_DEPTH = {
    "all-to-all": (2, 1),
    "ladder": (2, 1),
    "nearest-neighbour": (4, 0),
    "sycamore": (6, 1),
}
# The paper costs preparation and measurement with every pair of qubits coupled.
_WHOLE_CIRCUIT = {"all-to-all"}
_ON_THE_SWAP_NETWORK = {"ehv", "np", "phased"}

# The names of each section's figures: its depth and its two-qubit gates.
SECTIONS = {
    "preparation": ("preparation_depth", "preparation_gates"),
    "layer": ("layer_depth", "layer_gates"),
    "measurement": ("measurement_depth", "measurement_gates"),
    "total": ("total_depth", "two_qubit_gates"),
}
FIGURES = ("qubits", "parameters", *(name for names in SECTIONS.values() for name in names))


class Formula(NamedTuple):
    """A formula as the paper writes it, and its value."""

    text: str
    value: int


def encoded_formulas(ansatz: CircuitLike, encoding: Encoding) -> dict[str, Formula]:
    """Its figures for a local encoding are for an open grid, and a layer of real hops in groups."""
    lattice = ansatz.model.lattice
    if lattice.width == 1 or any(wraps(lattice)):
        return {}
    formulas = {"qubits": Formula(encoding.paper_formula, encoding.paper_qubits(lattice))}
    is_grouped = (
        isinstance(ansatz, Ansatz)
        and ansatz.network == DEFAULT_NETWORK
        and KINDS[ansatz.kind].shares_angles
    )
    if is_grouped and is_basic(ansatz.model):
        formulas["layer_depth"] = Formula(str(encoding.paper_depth), encoding.paper_depth)
    return formulas


def beyond_the_paper(model: HubbardModel) -> str | None:
    """What a report says about the terms for which the paper has no formula."""
    if not graph_of(model).is_grid:
        return "The paper has no formula for further hops or interactions between sites."
    if any(wraps(model.lattice)):
        return "With periodic sides, the paper has no formula where none is shown."
    if has_phases(model) or not is_basic(model):
        return "The paper has no formula for phases or fields, but they add no two-qubit gates."
    return None


def paper_formulas(
    ansatz: CircuitLike, architecture: str, preparation: str = DEFAULT_PREPARATION
) -> dict[str, Formula]:
    """The formulas that the paper has for this case, by the name of the figure that they bound.

    They are for its own network, Givens rotations and open boundaries. It adds only that periodic
    rows cost a layer nothing. Uneven or complex coefficients change the angles, but not the
    two-qubit gates. It has none for further hops, or for interactions between sites.
    """
    lattice, layers = ansatz.model.lattice, ansatz.layers
    n, width = lattice.n_sites, lattice.width
    formulas = {"qubits": Formula("2N", 2 * n)}
    if not isinstance(ansatz, Ansatz) or ansatz.network != DEFAULT_NETWORK:
        return formulas
    if not graph_of(ansatz.model).is_grid:
        return formulas
    closed_rows, closed_columns = wraps(lattice)
    is_open = not (closed_rows or closed_columns)
    if is_open and is_plain(ansatz.model) and KINDS[ansatz.kind].shares_angles:
        formulas["parameters"] = Formula("5L", 5 * layers)
    elif is_open and is_plain(ansatz.model) and not ansatz.conserves_spin:
        per_layer = 10 * n - 4 * lattice.nx - 4 * lattice.ny
        formulas["parameters"] = Formula("(10N - 4n_x - 4n_y) L", per_layer * layers)
    if architecture in _WHOLE_CIRCUIT and preparation == DEFAULT_PREPARATION:
        formulas["preparation_depth"] = Formula("N - 1", n - 1)
        formulas["preparation_gates"] = Formula("2(N - 1) floor(N/2)", 2 * (n - 1) * (n // 2))
    if architecture in _WHOLE_CIRCUIT and is_open:
        formulas |= {"measurement_depth": Formula("1", 1), "measurement_gates": Formula("N", n)}
    if (
        closed_columns
        or architecture not in _LAYER_DEPTH
        or ansatz.kind not in _ON_THE_SWAP_NETWORK
    ):
        return formulas
    slope, constant = _LAYER_DEPTH[architecture]
    constant += width % 2
    text = f"{slope}n_x + {constant}" if constant else f"{slope}n_x"
    depth = slope * width + constant
    formulas["layer_depth"] = Formula(text, depth)
    formulas["layer_gates"] = Formula(f"({text}) N", depth * n)
    for *parts, name in zip(*SECTIONS.values(), strict=True):
        if all(part in formulas for part in parts):
            first, layer, last = (formulas[part].value for part in parts)
            text = f"{first:,} + {layer:,} L + {last:,}"
            formulas[name] = Formula(text, first + layer * layers + last)
    return formulas

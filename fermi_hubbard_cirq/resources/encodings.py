"""One layer in each encoding, counted beside the paper's first appendix."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import takewhile
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, settled
from fermi_hubbard_cirq.ansatz.catalogue import DEFAULT_NETWORK, networks_to_compare
from fermi_hubbard_cirq.compiler.encodings.catalogue import ARCHITECTURE, ENCODINGS
from fermi_hubbard_cirq.compiler.encodings.encoded import EncodedModel, layer_size
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER, Routing
from fermi_hubbard_cirq.display.document import Record, Value
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET
from fermi_hubbard_cirq.model.graph import graph_of
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice, wraps
from fermi_hubbard_cirq.resources.counting import layer_cost
from fermi_hubbard_cirq.resources.formulas import paper_formulas
from fermi_hubbard_cirq.support.errors import InputError

# Open squares of these sides show where Jordan-Wigner stops winning.
SIDES = range(2, 11)

_FIGURES = ("qubits", "depth", "two_qubit_gates", "formula_qubits", "formula_depth")


def compare_encodings(ansatz: Ansatz) -> list[Record]:
    """A row for Jordan-Wigner on each network, then one for each local encoding.

    Each applies every term of the model once, with all qubits coupled. A row that cannot be
    counted has no figures, and its note says why.
    """
    rows: list[Record] = []
    for encoding, network in [
        *((JORDAN_WIGNER, n) for n in networks_to_compare("ehv", graph_of(ansatz.model))),
        *((e, None) for e in ENCODINGS),
    ]:
        figures: Sequence[Value] = [None] * len(_FIGURES)
        try:
            figures, note = _swapped(ansatz, network) if network else _local(ansatz, encoding), ""
        except InputError as error:
            note = str(error)
        counted = dict(zip(_FIGURES, figures, strict=True))
        rows.append({"encoding": encoding, "network": network, **counted, "note": note})
    return rows


def _swapped(like: Ansatz, network: str) -> list[Value]:
    ansatz = settled(Ansatz(like.model, network=network))
    routing, formulas = Routing(ansatz, ARCHITECTURE), paper_formulas(ansatz, ARCHITECTURE)
    paper = [formulas[n].value if n in formulas else None for n in ("qubits", "layer_depth")]
    return [routing.n_qubits, *layer_cost(routing, DEFAULT_GATESET), *paper]


def _local(ansatz: Ansatz, name: str) -> list[Value]:
    lattice, encoding = ansatz.model.lattice, ENCODINGS[name]
    encoded = EncodedModel(ansatz.model, name, filling=ansatz.filling)
    paper = [encoding.paper_qubits(lattice), encoding.paper_depth]
    # The paper's count of qubits would be 0 for one site, and it has none for rings.
    known = lattice.n_sites > 1 and not any(wraps(lattice))
    return [encoded.n_qubits, *layer_size(encoded), *(paper if known else [None, None])]


@cache
def on_a_square(side: int) -> Sequence[Mapping[str, Any]]:
    return compare_encodings(Ansatz(HubbardModel(Lattice(side, side))))


def crossover() -> dict[str, int | None]:
    """The widest open square up to which Jordan-Wigner is no deeper than any local encoding.

    There is one for each network as counted, and one for the `paper`'s formulas. None means that
    it still wins at the last of `SIDES`.
    """

    def widest(network: str, figure: str) -> int | None:
        def wins(side: int) -> bool:
            depths = {row["network"] or row["encoding"]: row[figure] for row in on_a_square(side)}
            return depths[network] <= min(depths[name] for name in ENCODINGS)

        won = list(takewhile(wins, SIDES))
        return None if len(won) == len(SIDES) else max(won, default=1)

    counted = {network: widest(network, "depth") for network in networks_to_compare("ehv")}
    return counted | {"paper": widest(DEFAULT_NETWORK, "formula_depth")}

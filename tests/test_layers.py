"""Imports run one way: each part of the package imports only the parts listed before it."""

import graphlib
import re

import pytest

from tests.imports import PACKAGE, ROOT, imports, sources

BASE = ["_version", "errors", "files", "memory", "typed_json", "text_tables", "plots"]
LAYERS = [
    *("model", "ansatz", "encodings", "compiler", "resources", "analysis"),
    *("sector", "simulation", "vqe", "observables", "studies", "cli"),
]
ORDER = [*BASE, *LAYERS, "__main__"]

# Each is inside a function, so that estimating and compiling do not load Numba.
AGAINST_THE_ORDER = {
    ("ansatz.ansatz", "sector.ground_state"): "the filling `lowest` needs exact energies",
    ("ansatz.determinant", "sector.ground_state"): "degenerate starts are ranked by exact overlap",
    ("ansatz.determinant", "sector.basis"): "that overlap needs a determinant's amplitudes",
}


def own_imports(modules):
    """(importer, imported, deferred), named within the package. Its `__init__` is ""."""
    return {
        (name.partition(".")[2], module.partition(".")[2], deferred)
        for name, source in modules.items()
        for module, deferred in imports(source)
        if module.partition(".")[0] == PACKAGE
    }


def against_the_order(modules):
    def rank(module):
        return ORDER.index(module.partition(".")[0]) if module else len(ORDER)

    return {edge for edge in own_imports(modules) if rank(edge[1]) > rank(edge[0])}


def test_every_part_has_a_place():
    parts = {name.split(".")[1] for name in sources(PACKAGE) if name != PACKAGE}
    assert parts == set(ORDER)


def test_imports_run_one_way():
    assert against_the_order(sources(PACKAGE)) == {(*pair, True) for pair in AGAINST_THE_ORDER}


def test_no_modules_import_each_other_as_they_load():
    graph = graphlib.TopologicalSorter()
    for importer, imported, deferred in own_imports(sources(PACKAGE)):
        if not deferred:
            graph.add(importer, imported)
    assert "errors" in set(graph.static_order())  # a cycle raises, and names its modules


@pytest.mark.parametrize(
    ("source", "imported", "deferred"),
    [
        ("import fermi_hubbard_cirq.vqe.run", "vqe.run", False),
        ("from fermi_hubbard_cirq import vqe", "vqe", False),
        ("from fermi_hubbard_cirq import run_vqe", "", False),
        ("def f():\n    from fermi_hubbard_cirq.vqe import run", "vqe.run", True),
        (
            "if TYPE_CHECKING:\n    from fermi_hubbard_cirq.vqe.record import Run",
            "vqe.record",
            True,
        ),
    ],
)
def test_a_wrong_import_is_found_however_it_is_written(source, imported, deferred):
    found = against_the_order({f"{PACKAGE}.model.lattice": source})
    assert found == {("model.lattice", imported, deferred)}


def test_the_manual_gives_this_order():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    assert re.findall(r"^\| `(\w+)/` \|", page, re.MULTILINE) == LAYERS

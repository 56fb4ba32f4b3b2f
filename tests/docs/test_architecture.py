"""The page for contributors matches the code."""

import importlib
import re
import tomllib

from tests.docs.pages import read, sections
from tests.imports import ROOT

PAGE = read("docs/architecture.md")


def test_the_layers_are_those_that_are_enforced():
    contracts = tomllib.loads(read("pyproject.toml"))["tool"]["importlinter"]["contracts"]
    listed = re.findall(r"^\| `(\w+)/`", sections(PAGE)["Layers"], re.MULTILINE)
    assert listed == contracts[0]["layers"][::-1]


def test_each_table_is_where_the_page_says():
    places = re.findall(r"`([A-Z]+)` in `([\w/]+?)(?:/__init__)?\.py`", PAGE)
    assert len(places) >= 6
    for name, path in places:
        assert getattr(
            importlib.import_module(f"fermi_hubbard_cirq.{path.replace('/', '.')}"), name
        )


def test_each_file_that_it_names_exists():
    paths = re.findall(r"`(\w+/[\w/]+\.py)`", PAGE)
    folders = ROOT, ROOT / "fermi_hubbard_cirq"
    assert paths and [p for p in paths if not any((f / p).exists() for f in folders)] == []

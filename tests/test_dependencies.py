"""Every library that is imported directly is declared in setup.cfg."""

import configparser
import re
import sys

import pytest

from tests.imports import PACKAGE, ROOT, imports, sources

# The distributions whose module has another name.
MODULES = {
    "amazon-braket-default-simulator": "braket",
    "cirq-core": "cirq",
    "dask": "distributed",
    "markdown-it-py": "markdown_it",
    "pyyaml": "yaml",
}


def declared(*extras):
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg", "utf-8")
    lists = [setup["options"]["install_requires"]]
    lists += [setup["options.extras_require"][extra] for extra in extras]
    names = re.findall(r"^[\w-]+", "\n".join(lists), re.MULTILINE)
    return {MODULES.get(name, name.replace("-", "_")) for name in names}


def imported(folder):
    modules = sources(folder)
    own = {PACKAGE, "tests", "benchmarks", *(name.partition(".")[2] for name in modules)}
    names = {found.module.partition(".")[0] for text in modules.values() for found in imports(text)}
    names |= set(re.findall(r'\brequire\("(\w+)', "".join(modules.values())))
    return names - own - sys.stdlib_module_names


def test_the_package_declares_what_it_imports_and_no_more():
    assert imported(PACKAGE) == declared("dask", "qiskit")


@pytest.mark.parametrize(("folder", "extra"), [("tests", "dev"), ("benchmarks", "benchmark")])
def test_an_extra_has_the_rest(folder, extra):
    assert declared() < imported(folder) | declared() <= declared(extra)

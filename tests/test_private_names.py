"""No module of the package uses another's private name. import-linter checks the layers."""

import ast

from tests.imports import PACKAGE, sources

# Public in the standard library: the methods of named tuples, and os._exit.
_PUBLIC = {"_asdict", "_replace", "_fields", "_field_defaults", "_make", "_exit"}


def foreign_private_names(source):
    imported, used, defined = set(), set(), set(_PUBLIC)
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.ImportFrom(names=names):
                imported |= {alias.name for alias in names}
            case ast.Attribute(attr=name, ctx=ast.Load()):
                used.add(name)
            case ast.Attribute(attr=name) | ast.Name(id=name, ctx=ast.Store()):
                defined.add(name)
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                defined.add(name)
    return {name for name in imported | (used - defined) if name[0] == "_" and name[-1] != "_"}


def test_the_check_sees_imports_and_attributes():
    source = "from a import _b\nclass C:\n    def f(self):\n        self._own = d._e + self._own"
    assert foreign_private_names(source) == {"_b", "_e"}


def test_no_private_name_crosses_modules():
    found = {name: foreign_private_names(text) for name, text in sources(PACKAGE).items()}
    assert {name: names for name, names in found.items() if names} == {}

"""What each source file imports, read without running it."""

import ast
from functools import cache
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PACKAGE = "fermi_hubbard_cirq"


class Import(NamedTuple):
    module: str
    deferred: bool  # in a function, or for type checkers only


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def sources(folder):
    return {module_name(path): path.read_text("utf-8") for path in (ROOT / folder).rglob("*.py")}


@cache
def imports(source):
    """`from a import b` gives `a.b` if that is one of our modules, and otherwise `a`."""

    def walk(node, deferred):
        if isinstance(node, ast.Import):
            yield from (Import(alias.name, deferred) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "Imports are absolute."
            for alias in node.names:
                path = ROOT.joinpath(*node.module.split("."), alias.name)
                is_module = path.is_dir() or path.with_suffix(".py").is_file()
                yield Import(f"{node.module}.{alias.name}" if is_module else node.module, deferred)
        for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
        for child in ast.iter_child_nodes(node):
            yield from walk(child, deferred or for_types or isinstance(node, ast.FunctionDef))

    return frozenset(walk(ast.parse(source), False))

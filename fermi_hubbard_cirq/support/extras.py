"""Libraries that are installed only with an extra."""

import importlib
from types import ModuleType

from fermi_hubbard_cirq.support.errors import InputError


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say in a line how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}. "
            f'Run: pip install "fermi-hubbard-cirq[{extra}]"'
        ) from None


def is_instance(value: object, library: str, name: str) -> bool:
    """`isinstance` for a library that is slow to import, or that is not installed."""
    bases = type(value).__mro__
    return any(c.__name__ == name and c.__module__.partition(".")[0] == library for c in bases)

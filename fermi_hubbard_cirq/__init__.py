"""Circuits, resource reports and VQE simulation for the 2D Fermi-Hubbard model.

The names here are the public interface; the subpackages are internal. Each name is imported when
first used, because Cirq, OpenFermion and Numba take seconds to load.
"""

import importlib
from typing import TYPE_CHECKING

from fermi_hubbard_cirq._version import __version__ as __version__

if TYPE_CHECKING:
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz as Ansatz
    from fermi_hubbard_cirq.errors import InputError as InputError
    from fermi_hubbard_cirq.errors import TooLargeError as TooLargeError
    from fermi_hubbard_cirq.model.hubbard import HubbardModel as HubbardModel
    from fermi_hubbard_cirq.model.lattice import Lattice as Lattice

_MODULES = {
    "Ansatz": "ansatz.ansatz",
    "HubbardModel": "model.hubbard",
    "InputError": "errors",
    "Lattice": "model.lattice",
    "TooLargeError": "errors",
}

__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

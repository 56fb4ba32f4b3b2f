"""The versions of the software that made a run."""

import importlib.metadata
import platform
from functools import cache

from fermi_hubbard_cirq._version import __version__

_LIBRARIES = ("cirq-core", "cirq-google", "numba", "numpy", "openfermion", "qsimcirq", "scipy")


@cache
def versions() -> dict[str, str]:
    found = {"fermi-hubbard-cirq": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = importlib.metadata.version(name)
        except importlib.metadata.PackageNotFoundError:
            continue
    return found

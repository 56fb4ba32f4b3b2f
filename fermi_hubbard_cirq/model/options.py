"""The options of a model: each is a flag, a key of model files and of studies, and an argument."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.model.lattice import BOUNDARIES, GEOMETRIES
from fermi_hubbard_cirq.model.values import read_flux, read_twist
from fermi_hubbard_cirq.support.errors import choose, finite_number

if TYPE_CHECKING:
    from fermi_hubbard_cirq.model.hubbard import HubbardModel

# How to read each, for the arguments of `Lattice` and of `HubbardModel`.
OF_LATTICE: dict[str, Callable[[Any], Any]] = {
    "boundary": partial(choose, choices=BOUNDARIES, what="boundary"),
    "geometry": partial(choose, choices=GEOMETRIES, what="geometry"),
    "twist": read_twist,
}
OF_MODEL: dict[str, Callable[[Any], Any]] = {
    **{name: partial(finite_number, what=name) for name in ("t", "u", "tp", "v")},
    "flux": read_flux,
    **{name: partial(finite_number, what=name) for name in ("field", "staggered_field")},
}
OPTIONS = OF_LATTICE | OF_MODEL


def options_of(model: "HubbardModel") -> dict[str, Any]:
    return {name: getattr(model if name in OF_MODEL else model.lattice, name) for name in OPTIONS}


def contradicted(model: "HubbardModel", typed: Mapping[str, Any]) -> str | None:
    """The first of the `typed` options that has another value in `model`."""
    stored = options_of(model)
    return next((name for name in typed if OPTIONS[name](typed[name]) != stored[name]), None)


def written(value: object) -> str:
    """An option's value, as it would be typed."""
    if isinstance(value, tuple):
        return ",".join(map(written, value))
    return f"{value:g}" if isinstance(value, float) else str(value)

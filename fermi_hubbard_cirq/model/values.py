"""The numbers of a model: amplitudes, values for each spin, and fractions as people type them."""

import math
import numbers
import re
from collections.abc import Callable
from typing import Any

from fermi_hubbard_cirq.support.errors import InputError, finite_number

# One value serves both spins, and a pair is (up, down).
Amplitude = complex | tuple[complex, complex]
Potential = float | tuple[float, float]
# One value, or a table by the spin on the first site and the spin on the second.
Strength = float | tuple[tuple[float, float], tuple[float, float]]

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_FRACTION = re.compile(rf"([+-]?)(?=[\d.π])({_DECIMAL})?(\*?π)?(?:/({_DECIMAL}))?")


def is_list(value: object) -> bool:
    """Whether it is a list, a tuple or an array. `--help` loads this module, so without NumPy."""
    return isinstance(value, tuple | list) or getattr(value, "ndim", 0) > 0


def each_spin(value: Any) -> tuple[Any, Any]:
    return value if isinstance(value, tuple) else (value, value)


def strength_table(value: Strength) -> tuple[tuple[float, float], tuple[float, float]]:
    up, down = each_spin(value)
    return each_spin(up), each_spin(down)


def read_amplitude(value: Any, what: str) -> Amplitude:
    return _by_spin(value, what, _complex_number)


def read_potential(value: Any, what: str) -> Potential:
    return _by_spin(value, what, finite_number)


def read_strength(value: Any, what: str) -> Strength:
    if not is_list(value):
        return finite_number(value, what)
    if len(value) != 2 or not all(is_list(row) and len(row) == 2 for row in value):
        raise InputError(f"{what} is one number, or [[↑↑, ↑↓], [↓↑, ↓↓]], not {value!r}.")
    a, b, c, d = (finite_number(entry, what) for row in value for entry in row)
    return a if a == b == c == d else ((a, b), (c, d))


def _by_spin(value: Any, what: str, read: Callable[[Any, str], Any]) -> Any:
    if not is_list(value):
        return read(value, what)
    if len(value) != 2:
        raise InputError(f"{what} is one number, or two for spin up and down, not {value!r}.")
    up, down = (read(entry, what) for entry in value)
    return up if up == down else (up, down)


def _complex_number(value: Any, what: str) -> complex:
    """A float if it is real, so that equal models are stored alike."""
    if isinstance(value, numbers.Real):
        return finite_number(value, what)
    if not isinstance(value, numbers.Complex):
        raise InputError(f"{what} must be a number, not {value!r}.")
    real, imaginary = (finite_number(part, what) for part in (value.real, value.imag))
    return complex(real, imaginary) if imaginary else real


def read_fraction(value: Any, what: str, examples: str = "0.25, 1/4 or pi/2") -> float:
    """A number, or text such as `0.25`, `1/4` or `-2pi/3`."""
    if isinstance(value, str):
        match = _FRACTION.fullmatch("".join(value.casefold().split()).replace("pi", "π"))
        if not match or not float(match[4] or 1):
            raise InputError(f"Cannot read {what} {value!r}. Write it as {examples}.")
        sign, above, pi, below = match.groups()
        value = float(sign + (above or "1")) * (math.pi if pi else 1) / float(below or 1)
    return finite_number(value, what[0].upper() + what[1:], largest=1e6)


def read_flux(value: Any) -> float:
    if isinstance(value, str) and re.search("(?i)pi|π", value):
        raise InputError(
            f"The flux counts quanta, not radians, so it cannot be {value!r}. "
            "Divide by 2 pi: a phase of pi round each plaquette is the flux 1/2."
        )
    return read_fraction(value, "the flux", "0.25 or 1/4")


def read_twist(twist: Any) -> tuple[float, float]:
    angles = re.split("[,;]", twist.strip().strip("()[]")) if isinstance(twist, str) else twist
    if not is_list(angles) or len(angles) != 2:
        raise InputError(
            f'The twist is two angles in radians, along x and along y, such as "0.5,0", '
            f"not {twist!r}."
        )
    along_x, along_y = (read_fraction(angle, "the twist") for angle in angles)
    return along_x, along_y

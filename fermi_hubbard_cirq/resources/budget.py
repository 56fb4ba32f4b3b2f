"""What running VQE would take: shots, time, and how small the errors must be (section I E)."""

import math
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import NamedTuple

from fermi_hubbard_cirq.support.errors import InputError, finite_number, whole_number

PAPER_GATE_TIME_NS = 100.0
PAPER_ERROR_RATE = 1e-3  # the largest that it simulates

_SMALLEST = 1e-12


class Shot(NamedTuple):
    """Each figure is that of the worst setting. Gate sets and devices give the last four."""

    depth: int
    two_qubit_gates: int
    settings: int
    one_qubit_gates: int | None = None
    duration_ns: float | None = None
    fidelity: float | None = None
    kept_share: float | None = None  # a mean over the settings


class RunCost(NamedTuple):
    """The cost of a run, if every setting costs as much as the costliest.

    Attributes:
        shots: For each setting in one estimate of the energy: the paper's energy measurements.
        shot_seconds: The time of one circuit evaluation.
        circuit_evaluations: The shots of all the settings in one estimate.
        seconds: The wall time of one estimate.
        optimisation_circuit_evaluations: Those of all the estimates.
        optimisation_seconds: The wall time of all the estimates.
        error_free_share: The expected share of shots with no error.
        needed_error_rate: The rate at which that share is the wanted fidelity. None with no gates.
    """

    shots: int
    shot_seconds: float
    circuit_evaluations: int
    seconds: float
    optimisation_circuit_evaluations: int
    optimisation_seconds: float
    error_free_share: float
    needed_error_rate: float | None


@dataclass(frozen=True, kw_only=True)
class Budget:
    """The assumptions of a run budget. The defaults are the paper's.

    Attributes:
        precision: The standard error wanted of an energy estimate, in units of t.
        deviation: The standard deviation of the energy from one shot of each setting, likewise.
        estimates: The energy estimates in a whole optimisation.
        gate_time_ns: The time of a two-qubit gate, with all else instant. The default is 100 or,
            with a native gate set or a device, the whole of its shot.
        sampling_rate: Circuit evaluations a second, in place of the rate that the gates allow.
        error_rate: The chance of an error on each qubit after each two-qubit gate. The default
            is 0.001 or a device's calibration.
        fidelity: The share of error-free shots to find the error rate for.
    """

    precision: float = 0.01
    deviation: float = 1.0
    estimates: int = 100_000
    gate_time_ns: float | None = None
    sampling_rate: float | None = None
    error_rate: float | None = None
    fidelity: float = 0.99

    def __post_init__(self) -> None:
        for field in fields(self):
            value, what = getattr(self, field.name), field.name.removesuffix("_ns")
            if value is not None or field.default is not None:
                check = _CHECKS.get(field.name, _positive)
                object.__setattr__(self, field.name, check(value, f"The {what.replace('_', ' ')}"))


def _positive(value: object, what: str) -> float:
    if (number := finite_number(value, what)) < _SMALLEST:
        raise InputError(f"{what} must be positive, {_SMALLEST:g} or more, not {number:g}.")
    return number


def _count(value: object, what: str) -> int:
    if isinstance(value, float) and value.is_integer():  # such as 1e5
        value = int(value)
    return whole_number(value, what, least=1, most=10**15)


def _chance(value: object, what: str) -> float:
    if not 0 <= (number := finite_number(value, what)) < 1:
        raise InputError(f"{what} must be at least 0 and below 1, such as 0.001, not {number:g}.")
    return number


def _share(value: object, what: str) -> float:
    if not 0 < (number := finite_number(value, what)) < 1:
        raise InputError(f"{what} must be between 0 and 1, such as 0.99, not {number:g}.")
    return number


_CHECKS = {"estimates": _count, "error_rate": _chance, "fidelity": _share}


def completed(budget: Budget, shot: Shot) -> Budget:
    """With the paper's gate time and error rate, where neither user nor hardware gives one."""
    if budget.gate_time_ns is None and shot.duration_ns is None:
        budget = replace(budget, gate_time_ns=PAPER_GATE_TIME_NS)
    if budget.error_rate is None and shot.fidelity is None:
        budget = replace(budget, error_rate=PAPER_ERROR_RATE)
    return budget


def run_cost(budget: Budget, shot: Shot) -> RunCost:
    budget, gates, fidelity = completed(budget, shot), shot.two_qubit_gates, shot.fidelity
    shots = math.ceil((_decimal(budget.deviation) / _decimal(budget.precision)) ** 2)
    if budget.sampling_rate is not None:
        time = 1 / _decimal(budget.sampling_rate)
    elif budget.gate_time_ns is not None:
        time = shot.depth * _decimal(budget.gate_time_ns) / 10**9
    else:
        time = _decimal(shot.duration_ns) / 10**9
    if budget.error_rate is not None:
        fidelity = math.exp(2 * gates * math.log1p(-budget.error_rate))
    assert fidelity is not None
    needed = -math.expm1(math.log(budget.fidelity) / (2 * gates)) if gates else None
    one, every = shots * shot.settings, shots * shot.settings * budget.estimates
    return RunCost(
        shots, float(time), one, float(one * time), every, float(every * time), fidelity, needed
    )


def _decimal(value: float | None) -> Fraction:
    """The number as it was typed, so that a precision of 0.01 gives 10,000 shots and no more."""
    return Fraction(str(value))

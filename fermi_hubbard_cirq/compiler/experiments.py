"""The mitigation steps, and the angles at which they need the circuits to be run."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.simulation.free_fermions import free_energies, interacting_slots
from fermi_hubbard_cirq.support.errors import InputError, choose

if TYPE_CHECKING:
    import cirq

POSTSELECT, READOUT, TIME_REVERSAL, TFLO = STEPS = (
    "postselect",
    "readout",
    "time-reversal",
    "tflo",
)
_OTHER_NAMES = {"postselection": POSTSELECT, "error-detection": POSTSELECT}
# The circuits that put every qubit in one state, to see how often it is misread.
READOUT_CIRCUITS = ("readout-0", "readout-1")
TRAINING_CIRCUITS = 16
_CANDIDATES = 256

StepsLike = str | Sequence[str]


def read_steps(steps: StepsLike | None) -> tuple[str, ...]:
    """Read `all`, `none` or some of `STEPS`. They always apply in the order of `STEPS`."""
    if not isinstance(steps, str | Sequence | None):
        raise InputError(f"List the mitigation steps, such as 'postselect,tflo', not {steps!r}.")
    text = steps if isinstance(steps, str) else ",".join(map(str, steps or ()))
    words = [word for word in re.split(r"[,;+]", text) if word.strip()]
    words = [_OTHER_NAMES.get(word.strip().casefold(), word) for word in words]
    names = {choose(word, [*STEPS, "all", "none"], "mitigation step") for word in words}
    return tuple(step for step in STEPS if names & {step, "all"})


def circuit_names(settings: Sequence[str], steps: Sequence[str]) -> list[str]:
    """The circuits that one mitigated estimate runs, with the ansatz's own settings first."""
    points = [None, *range(TRAINING_CIRCUITS * (TFLO in steps))]
    directions = (False, True) if TIME_REVERSAL in steps else (False,)
    prefixes = [prefix_of(point, reverse=reverse) for point in points for reverse in directions]
    names = [prefix + setting for prefix in prefixes for setting in settings]
    return [*names, *READOUT_CIRCUITS] if READOUT in steps else names


def readout_circuits(qubits: Sequence["cirq.GridQubit"]) -> dict[str, "cirq.Circuit"]:
    import cirq

    # Both have a gate on every qubit, so that their errors differ only by the state.
    gates = (cirq.PhasedXZGate(x_exponent=x, z_exponent=0, axis_phase_exponent=0) for x in (0, 1))
    measure = cirq.Moment(cirq.measure(*qubits, key=MEASUREMENT_KEY))
    return {
        name: cirq.Circuit(cirq.Moment(gate.on_each(qubits)), measure)
        for name, gate in zip(READOUT_CIRCUITS, gates, strict=True)
    }


class Experiment(NamedTuple):
    """Angles at which to run every setting. A circuit's name is `prefix` + its setting's."""

    prefix: str
    parameters: np.ndarray


def prefix_of(training: int | None, *, reverse: bool) -> str:
    """The prefix for the ansatz itself (None) or a training circuit, at θ or at -θ."""
    name = "" if training is None else f"tflo-{training + 1:02}-"
    return f"{name}reversed-" if reverse else name


def experiments(
    circuit: FermionicCircuit, parameters: np.ndarray, steps: Sequence[str]
) -> tuple[list[Experiment], list[float]]:
    """What to run, the ansatz itself first, and the exact energy of each training circuit."""
    points: dict[int | None, np.ndarray] = {None: parameters}
    energies: list[float] = []
    if TFLO in steps:
        training, energies = _training_set(circuit, parameters)
        points.update(enumerate(training))
    signs = (1, -1) if TIME_REVERSAL in steps else (1,)
    return [
        Experiment(prefix_of(index, reverse=sign < 0), sign * angles)
        for index, angles in points.items()
        for sign in signs
    ], energies


def _training_set(
    circuit: FermionicCircuit, parameters: np.ndarray
) -> tuple[np.ndarray, list[float]]:
    """Free-fermion circuits around `parameters`, with energies spread as evenly as they can be."""
    rng = np.random.default_rng(0)
    spread = np.geomspace(0.01, np.pi / 2, _CANDIDATES)[:, None]
    candidates = parameters + spread * rng.normal(size=(_CANDIDATES, len(parameters)))
    candidates[0], candidates[1] = parameters, 0
    candidates[:, interacting_slots(circuit)] = 0
    energies = free_energies(circuit, candidates)
    chosen = [0]
    for target in np.linspace(energies.min(), energies.max(), TRAINING_CIRCUITS - 1):
        chosen.append(next(k for k in np.argsort(abs(energies - target)) if k not in chosen))
    return candidates[chosen], energies[chosen].tolist()

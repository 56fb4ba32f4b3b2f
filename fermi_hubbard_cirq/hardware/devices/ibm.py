"""IBM's calibrations, from a Qiskit backend or from its files, in this package's conventions."""

import itertools
import statistics
import warnings
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from fermi_hubbard_cirq.hardware.devices.device import BROKEN, Device, QubitErrors
from fermi_hubbard_cirq.hardware.devices.graph import DEAD, MOST_FULLY_COUPLED, assemble
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.hardware.gatesets.base import Durations
from fermi_hubbard_cirq.support.errors import InputError, InputWarning, choose
from fermi_hubbard_cirq.support.extras import require

# The gate sets, by the name of their gate in Qiskit.
ENTANGLERS = {g.spelling.qiskit: g.name for g in GATESETS.values() if g.spelling.qiskit}
ONE_QUBIT = ("rz", "sx", "x", "measure")
_FULLY_MIXED = 15 / 16  # the Pauli error that leaves nothing of two qubits' state
_PULSES = 2  # sx gates in a general one-qubit gate


class Figures(NamedTuple):
    """An instruction's average error and its nanoseconds, where they are known."""

    error: float | None = None
    time: float | None = None


class Qubit(NamedTuple):
    """Lifetimes in nanoseconds, and the chances of reading 1 for 0 and 0 for 1."""

    t1: float | None = None
    t2: float | None = None
    readout: tuple[float, float] | None = None


Instructions = Mapping[str, Mapping[tuple[int, ...], Figures]]


@cache
def offline_backend(name: str) -> Device:
    """One of the snapshots that ship with qiskit-ibm-runtime. They need no account or network."""
    provider = require("qiskit_ibm_runtime.fake_provider", "qiskit", f"The device {name}")
    classes = {c.backend_name: c for c in vars(provider).values() if hasattr(c, "backend_name")}
    return from_qiskit(classes[choose(name, classes, "offline backend")]())


def from_qiskit(backend: Any) -> Device:
    """A `BackendV2`, or its `Target`."""
    target = getattr(backend, "target", backend)
    name, size = getattr(backend, "name", "the device"), target.num_qubits or 0

    def on_qubits(gate: str) -> dict[tuple[int, ...], Figures]:
        listed = dict(target[gate])
        if None in listed:
            if size > MOST_FULLY_COUPLED:
                raise InputError(f"{name} has no coupling map. Compile with no device.")
            everywhere = itertools.permutations(range(size), 1 + (gate in ENTANGLERS))
            listed = dict.fromkeys(everywhere, listed[None])
        return {
            on: Figures(known.error, _nanoseconds(known.duration)) if known else Figures()
            for on, known in listed.items()
        }

    instructions = {gate: on_qubits(gate) for gate in (*ONE_QUBIT, *ENTANGLERS) if gate in target}
    qubits = [
        Qubit(_nanoseconds(known.t1), _nanoseconds(known.t2)) if known else Qubit()
        for known in target.qubit_properties or [None] * size
    ]
    return from_figures(name, qubits, instructions)


def from_figures(name: str, qubits: list[Qubit], instructions: Instructions) -> Device:
    """IBM gives average errors. The Pauli error is 3/2 of that for one qubit, and 5/4 for two."""
    entanglers = [gate for gate in ENTANGLERS if instructions.get(gate)]
    if not entanglers or not all(instructions.get(gate) for gate in ONE_QUBIT):
        raise InputError(
            f"{name} lacks the gates that circuits are compiled to: {', '.join(ONE_QUBIT)}, and "
            f"one of {', '.join(ENTANGLERS)}. Use another device, or export QASM and transpile it."
        )
    used = {gate: instructions[gate] for gate in ("sx", "measure", *entanglers)}
    calibrated = any(f.error is not None for listed in used.values() for f in listed.values())
    errors = {gate: _errors(listed, f"{gate} on {name}") for gate, listed in used.items()}

    def of_qubit(number: int, qubit: Qubit) -> QubitErrors:
        if not all((number,) in instructions[gate] for gate in ONE_QUBIT):
            return DEAD
        p01, p10 = qubit.readout or (errors["measure"][number,],) * 2
        # To first order, waiting for t gives a Pauli error of t/4T_1 + t/2T_2.
        idle = sum(share / life for share, life in ((0.25, qubit.t1), (0.5, qubit.t2)) if life)
        gate = min(_PULSES * 1.5 * errors["sx"][number,], BROKEN)
        return QubitErrors(gate, (p01, p10), idle) if p01 + p10 < 1 else DEAD

    gates, durations = {}, {}
    for gate in entanglers:
        gateset = GATESETS[ENTANGLERS[gate]]
        gates[gateset.name] = {(a, b): _pauli_error(e) for (a, b), e in errors[gate].items()}
        pulse, pair, readout = (
            _median(f.time for f in used[kind].values()) for kind in ("sx", gate, "measure")
        )
        known = zip((_PULSES * pulse, pair, readout), gateset.durations, strict=True)
        durations[gateset.name] = Durations(*(round(time, 6) or usual for time, usual in known))
    by_number = {number: of_qubit(number, qubit) for number, qubit in enumerate(qubits)}
    return assemble(name, by_number, gates, durations, calibrated=calibrated)


def _pauli_error(average: float) -> float:
    """Of a coupler. However poor, it is broken only if it is marked so."""
    return BROKEN if average >= BROKEN else min(1.25 * average, _FULLY_MIXED)


def _errors(listed: Mapping[tuple[int, ...], Figures], what: str) -> dict[tuple[int, ...], float]:
    known = [figures.error for figures in listed.values() if figures.error is not None]
    usual = _median(error for error in known if error < BROKEN)
    if 0 < len(known) < len(listed):
        note = f"{len(listed) - len(known)} errors of {what} are missing. The median stands in."
        warnings.warn(note, InputWarning, stacklevel=1)
    return {on: usual if error is None else error for on, (error, _) in listed.items()}


def _median(values: Iterable[float | None]) -> float:
    return statistics.median([value for value in values if value is not None] or [0.0])


def _nanoseconds(seconds: float | None) -> float | None:
    return seconds and seconds * 1e9

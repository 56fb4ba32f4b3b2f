"""The compiler's entry point, which checks its input before it loads Cirq."""

from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.placement.misfit import misfit
from fermi_hubbard_cirq.compiler.placement.search import place
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.protection import Protection
from fermi_hubbard_cirq.compiler.target import Target, read_target, routings
from fermi_hubbard_cirq.hardware.devices.loading import (
    DeviceLike,
    QubitsLike,
)
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.support.errors import TooLargeError

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program

MAX_GATES = 2_000_000


def compile_ansatz(
    ansatz: Ansatz,
    architecture: str | None = None,
    *,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
    preparation: str | None = None,
    twirl: int = 0,
    decouple: bool = False,
    encoding: str | None = None,
) -> "Program":
    """Route the preparation, the layers and the measurement settings, and make them native.

    Args:
        ansatz: What to compile.
        architecture: The default is all-to-all or, on a device, the one of least error.
        gateset: `fsim`, `cz`, `sqrt-iswap`, `syc`, `cx`, `ecr` or `rzz`. The default is `fsim` or,
            on a device, the one of least error.
        device: A name such as `willow_pink` or `fake_torino`, or anything else that `load_device`
            takes or returns.
        avoid: Qubits of the device to leave out: their numbers or, if it has none, `GridQubit`s or
            (row, column) pairs.
        preparation: `givens`, the default; `brickwork`, in half the depth; or a Fourier transform:
            `naive`, `kivlichan` or `modified`. All give one state, so the same angles serve.
        twirl: Measure so many Pauli-twirled copies of each circuit, with twirled readout.
        decouple: Give idle qubits echo pulses. With either, the default gate set is `cz`.
        encoding: `jw` (Jordan-Wigner), the default, or a local one for the all-to-all
            architecture: `bvc` or `bksf`. All give one state, so the same angles serve.
    """
    protection = Protection(twirl, decouple)
    target = read_target(architecture, gateset, device, avoid, preparation, encoding)
    return program_for(plan_for(ansatz, replace(target, protection=protection)))


def compile_circuit(
    circuit: FermionicCircuit,
    architecture: str | None = None,
    *,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
    preparation: str | None = None,
    twirl: int = 0,
    decouple: bool = False,
    encoding: str | None = None,
) -> "Program":
    """`compile_ansatz` for any circuit, with the same options."""
    protection = Protection(twirl, decouple)
    target = read_target(architecture, gateset, device, avoid, preparation, encoding)
    return program_for(plan_for(circuit, replace(target, protection=protection)))


def program_for(plan: Plan, parameters: np.ndarray | None = None) -> "Program":
    gates = plan.routing.circuit.layers * sum(map(plan.gateset.cost, plan.routing.period[0]))
    if gates > MAX_GATES:
        raise TooLargeError(
            f"The layers would have {gates:,} two-qubit gates, past the limit of {MAX_GATES:,} "
            "for circuits. Use fewer layers; a resource estimate has no such limit."
        )
    from fermi_hubbard_cirq.compiler.program import Program

    return Program(plan, parameters)


def plan_for(source: CircuitLike, target: Target) -> Plan:
    """The routing, gate set and qubits that `target` names, or else the best."""
    return plans(source, target)[0]


def plans(source: CircuitLike, target: Target, *, every: bool = False) -> list[Plan]:
    """The best plan, followed, if `every`, by one for each other architecture."""
    choices = routings(source, target)
    if target.device is None:
        gateset, choices = GATESETS[target.gatesets[0]], islice(choices, None if every else 1)
        found = [Plan(routing, gateset, routing.positions) for routing in choices]
    elif not (found := place(list(choices), target.device, target.gatesets, every=every)):
        raise misfit(source, target, target.device)
    return [plan._replace(protection=target.protection) for plan in found]

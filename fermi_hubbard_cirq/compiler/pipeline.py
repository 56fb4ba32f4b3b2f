"""The compiler's entry point, which checks its input before it loads Cirq."""

from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.placement.misfit import misfit
from fermi_hubbard_cirq.compiler.placement.search import place
from fermi_hubbard_cirq.compiler.plan import Plan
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
) -> "Program":
    """Route the preparation, the layers and the measurement settings, and make them native.

    Args:
        ansatz: What to compile.
        architecture: The default is all-to-all or, on a device, the one of least error.
        gateset: `fsim`, `cz`, `sqrt-iswap`, `syc`, `cx`, `ecr` or `rzz`. The default is `fsim` or,
            on a device, the one of least error.
        device: `rainbow`, `weber`, `willow_pink`, the path of a device file, a Cirq device on
            `GridQubit`s, or the result of `load_device`.
        avoid: Qubits of the device to leave out, as `GridQubit`s or (row, column) pairs.
        preparation: `givens`, the default; `brickwork`, in half the depth; or a Fourier transform:
            `naive`, `kivlichan` or `modified`. All give one state, so the same angles serve.
    """
    target = read_target(architecture, gateset, device, avoid, preparation)
    return program_for(plan_for(ansatz, target))


def compile_circuit(
    circuit: FermionicCircuit,
    architecture: str | None = None,
    *,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
    preparation: str | None = None,
) -> "Program":
    """`compile_ansatz` for any circuit, with the same options."""
    target = read_target(architecture, gateset, device, avoid, preparation)
    return program_for(plan_for(circuit, target))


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
        return [Plan(routing, gateset, routing.positions) for routing in choices]
    if found := place(list(choices), target.device, target.gatesets, every=every):
        return found
    raise misfit(source, target, target.device)

"""The compiler's entry point, which checks its input before it loads Cirq."""

from itertools import islice
from typing import TYPE_CHECKING

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.placement.misfit import misfit
from fermi_hubbard_cirq.compiler.placement.search import place, routings
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.preparations.methods import read_preparation
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.devices.loading import (
    DeviceLike,
    QubitsLike,
    load_device,
    read_qubits,
)
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET, GATESETS
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, choose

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
        gateset: `fsim`, `cz`, `sqrt-iswap` or `syc`. The default is `fsim` or, on a device, the one
            of least error.
        device: `rainbow`, `weber`, `willow_pink`, the path of a device file, a Cirq device on
            `GridQubit`s, or the result of `load_device`.
        avoid: Qubits of the device to leave out, as `GridQubit`s or (row, column) pairs.
        preparation: `givens`, the default; `brickwork`, in half the depth; or a Fourier transform:
            `naive`, `kivlichan` or `modified`. All give one state, so the same angles serve.
    """
    (plan,) = plans(ansatz, architecture, gateset, device, avoid, preparation=preparation)
    return program_for(plan)


def program_for(plan: Plan) -> "Program":
    gates = plan.routing.ansatz.layers * sum(map(plan.gateset.cost, plan.routing.period[0]))
    if gates > MAX_GATES:
        raise TooLargeError(
            f"The layers would have {gates:,} two-qubit gates, past the limit of {MAX_GATES:,} "
            "for circuits. Use fewer layers; a resource estimate has no such limit."
        )
    from fermi_hubbard_cirq.compiler.program import Program

    return Program(plan)


def plans(
    ansatz: Ansatz,
    architecture: str | None = None,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
    *,
    every: bool = False,
    preparation: str | None = None,
) -> list[Plan]:
    """The plan for `compile_ansatz`, followed, if `every`, by one for each other architecture."""
    if not isinstance(ansatz, Ansatz):
        raise InputError(f"Give an Ansatz, not {ansatz!r}.")
    if architecture is not None:
        architecture = choose(architecture, ARCHITECTURES, "architecture")
    if gateset is not None:
        gateset = choose(gateset, GATESETS, "gate set")
    preparation = read_preparation(preparation, ansatz)
    target = usable_device(device, avoid)
    choices = routings(ansatz, architecture, preparation)
    if target is None:
        native = DEFAULT_GATESET if gateset is None else GATESETS[gateset]
        choices = islice(choices, None if every else 1)
        return [Plan(routing, native, routing.positions) for routing in choices]
    gatesets = usable_gatesets(target, gateset)
    found = place(list(choices), target, gatesets, every=every)
    if not found:
        raise misfit(ansatz, architecture, target, gatesets, preparation, gateset)
    return found


def usable_device(device: "DeviceLike | None", avoid: QubitsLike) -> Device | None:
    avoided = read_qubits(avoid)
    if device is None and avoided:
        raise InputError("There is no device to avoid qubits on. Name one, or avoid none.")
    return None if device is None else load_device(device).without(avoided)


def usable_gatesets(device: Device, gateset: str | None) -> list[str]:
    if gateset is None:
        return list(device.gatesets)
    if gateset in device.gatesets:
        return [gateset]
    if gateset in device.uncalibrated:
        cause = f"{device.name} has no calibration for {gateset}, so its noise model would miss it"
    else:
        cause = f"The gate set {gateset} is not native on {device.name}"
    raise InputError(f"{cause}. Use {' or '.join(device.gatesets)}.")

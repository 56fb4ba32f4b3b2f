"""Google's virtual processors, which ship with cirq_google, and any other Cirq grid device."""

from functools import cache, partial
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.devices.device import (
    BROKEN,
    Calibration,
    Device,
    QubitErrors,
    pair_of,
)
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.hardware.gatesets.base import Durations, GateSet
from fermi_hubbard_cirq.support.errors import InputError

if TYPE_CHECKING:
    import cirq

PROCESSORS = ("rainbow", "weber", "willow_pink")


@cache
def processor(name: str) -> Device:
    """A processor with its median calibration. This needs no account and no network."""
    from cirq_google import engine

    device = engine.create_device_from_processor_id(name)
    return from_cirq(device, engine.load_device_noise_properties(name), name)


def from_cirq(
    device: "cirq.Device",
    properties: "cirq.SuperconductingQubitsNoiseProperties | None",
    name: str = "the device",
) -> Device:
    """Ask the device itself which gate sets it takes."""
    import cirq

    metadata = getattr(device, "metadata", None)
    if not isinstance(metadata, cirq.DeviceMetadata) or not metadata.qubit_set:
        raise InputError(
            f"Cannot use a {type(device).__name__} as a device. Give a cirq_google.GridDevice, a "
            f"Qiskit backend, the path of a device file, or one of: {', '.join(PROCESSORS)}."
        )
    if not all(isinstance(qubit, cirq.GridQubit) for qubit in metadata.qubit_set):
        raise InputError("The device's qubits must be GridQubits.")
    if not isinstance(properties, cirq.SuperconductingQubitsNoiseProperties | None):
        raise InputError(f"Give noise properties as the calibration, not {type(properties)}.")
    qubits, edges = sorted(metadata.qubit_set), list(metadata.nx_graph.edges)
    accepted = [
        gateset for gateset in GATESETS.values() if edges and _takes(device, gateset, edges)
    ]
    if not accepted:
        raise InputError(
            f"The device has no coupler that takes one of the gate sets {', '.join(GATESETS)}, "
            "with PhasedXZGate on its qubits."
        )
    calibration = None if properties is None else _calibration(properties, accepted)
    usable = [g for g in accepted if calibration is None or g.name in calibration.couplers]
    if not usable:
        raise InputError("The calibration has no error for any two-qubit gate of the device.")
    positions = tuple(map(_position, qubits))
    return Device(
        name,
        positions,
        tuple(sorted(pair_of(*map(_position, edge)) for edge in edges)),
        {gateset.name: _durations(gateset, metadata, properties) for gateset in usable},
        calibration,
        tuple(gateset.name for gateset in accepted if gateset not in usable),
        frozenset(positions).difference(calibration.qubits if calibration else positions),
    )


def _position(qubit: Any) -> Position:
    return qubit.row, qubit.col


def _takes(device: "cirq.Device", gateset: GateSet, edges: list[tuple["cirq.Qid", ...]]) -> bool:
    one, two = gateset.examples()
    listed = getattr(device.metadata, "gateset", None)
    operations = one.on(edges[0][0]), two.on(*edges[0])
    try:
        for operation in operations:
            device.validate_operation(operation)
    except ValueError:
        return False
    return listed is None or all(operation in listed for operation in operations)


def _durations(
    gateset: GateSet,
    metadata: "cirq.DeviceMetadata",
    properties: "cirq.SuperconductingQubitsNoiseProperties | None",
) -> Durations:
    """The calibration's times come first: rainbow and weber list a measurement as 4 ms."""
    import cirq

    calibrated = properties.gate_times_ns if properties else {}
    listed = getattr(metadata, "gate_durations", None) or {}
    times = []
    gates = (*gateset.examples(), cirq.MeasurementGate(1, "m"))
    for gate, typical in zip(gates, gateset.durations, strict=True):
        known = [calibrated[kind] for kind in type(gate).__mro__ if kind in calibrated]
        known += sorted(time.total_nanos() for family, time in listed.items() if gate in family)
        times.append(float(next((time for time in known if time > 0), typical)))
    return Durations(*times)


def _calibration(
    properties: "cirq.SuperconductingQubitsNoiseProperties", gatesets: list[GateSet]
) -> Calibration:
    import cirq

    qubits = {}
    cycles: dict[str, dict[Pair, float]] = {}
    natives = {gateset.name: type(gateset.examples()[1]) for gateset in gatesets}
    for operation, error in properties.gate_pauli_errors.items():
        places = list(map(_position, operation.qubits))
        if operation.gate_type is cirq.PhasedXZGate:
            (qubit,) = operation.qubits
            p01, p10 = properties.readout_errors.get(qubit, (0.0, 0.0))
            # To first order, waiting for t gives a Pauli error of t/2T_1 + t/2T_φ.
            lifetimes = (properties.t1_ns.get(qubit), properties.tphi_ns.get(qubit))
            idle = sum(0.5 / lifetime for lifetime in lifetimes if lifetime)
            qubits[places[0]] = QubitErrors(float(error), (float(p01), float(p10)), float(idle))
        for name, native in natives.items():
            if issubclass(native, operation.gate_type) and len(places) == 2:
                cycles.setdefault(name, {})[pair_of(*places)] = float(error)
    qubits = {place: errors for place, errors in qubits.items() if errors.works}
    couplers = {
        name: {
            (a, b): _gate_alone(error, qubits[a], qubits[b])
            for (a, b), error in errors.items()
            if error < BROKEN and a in qubits and b in qubits
        }
        for name, errors in cycles.items()
    }
    return Calibration(qubits, couplers, partial(_noise_model, properties))


def _gate_alone(cycle: float, first: QubitErrors, second: QubitErrors) -> float:
    """Google measures the error of a cycle: a one-qubit gate on each qubit, then the pair's gate.

    The errors come from separate experiments, so a few differences fall below zero.
    """
    return max(1 - (1 - cycle) / ((1 - first.gate) * (1 - second.gate)), 0.0)


def _noise_model(properties: "cirq.SuperconductingQubitsNoiseProperties") -> "cirq.NoiseModel":
    import cirq_google

    return cirq_google.NoiseModelFromGoogleNoiseProperties(properties)

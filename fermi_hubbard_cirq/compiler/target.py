"""What a circuit is compiled for."""

from collections.abc import Iterator
from dataclasses import dataclass

from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike, fitted
from fermi_hubbard_cirq.circuit.circuit import circuit_of
from fermi_hubbard_cirq.compiler.encodings.catalogue import ARCHITECTURE, read_encoding
from fermi_hubbard_cirq.compiler.encodings.routing import routing_for
from fermi_hubbard_cirq.compiler.preparations.methods import PREPARATIONS, read_preparation
from fermi_hubbard_cirq.compiler.protection import UNPROTECTED, Protection
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER, Routing
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.devices.loading import (
    DeviceLike,
    QubitsLike,
    load_device,
    read_qubits,
)
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET, GATESETS, cz
from fermi_hubbard_cirq.support.errors import InputError, choose


@dataclass(frozen=True)
class Target:
    """Names in their standard spelling, and a loaded device. None leaves the choice open."""

    architecture: str | None = None
    gateset: str | None = None
    device: Device | None = None
    preparation: str | None = None
    protection: Protection = UNPROTECTED
    encoding: str = JORDAN_WIGNER

    @property
    def gatesets(self) -> list[str]:
        """Those that the compiler may choose from."""
        names = (
            [self.gateset] if self.gateset else list(self.device.gatesets if self.device else ())
        )
        if not self.protection:
            return names or [DEFAULT_GATESET.name]
        if names == [DEFAULT_GATESET.name]:
            raise InputError(
                f"Twirling and decoupling need one-qubit gates, which {DEFAULT_GATESET.name} "
                "circuits lack. Choose another gate set, such as cz."
            )
        return [name for name in names if name != DEFAULT_GATESET.name] or [cz.GATESET.name]


def read_target(
    architecture: str | None = None,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: QubitsLike = (),
    preparation: str | None = None,
    encoding: str | None = None,
) -> Target:
    """Check the hardware options. The device comes last, as loading one may take seconds."""
    if architecture is not None:
        architecture = choose(architecture, ARCHITECTURES, "architecture")
    if gateset is not None:
        gateset = choose(gateset, GATESETS, "gate set")
    if preparation is not None:
        preparation = read_preparation(preparation)
    if (encoding := read_encoding(encoding)) != JORDAN_WIGNER:
        if device is not None or architecture not in (None, ARCHITECTURE):
            other = "a device" if device is not None else f"the {architecture} architecture"
            raise InputError(
                f"The {encoding} encoding needs the {ARCHITECTURE} architecture, and cannot be "
                f"routed on {other}. Leave that out, or use the encoding {JORDAN_WIGNER}."
            )
        architecture = ARCHITECTURE
    avoided = read_qubits(avoid)
    if device is None:
        if avoided:
            raise InputError("There is no device to avoid qubits on. Name one, or avoid none.")
        return Target(architecture, gateset, None, preparation, encoding=encoding)
    loaded = load_device(device).without(avoided)
    if gateset is None or gateset in loaded.gatesets:
        return Target(architecture, gateset, loaded, preparation)
    if gateset in loaded.uncalibrated:
        cause = f"{loaded.name} has no calibration for {gateset}, so its noise model would miss it"
    else:
        cause = f"The gate set {gateset} is not native on {loaded.name}"
    raise InputError(f"{cause}. Use {' or '.join(loaded.gatesets)}.")


def routings(source: CircuitLike, target: Target) -> Iterator[Routing]:
    """The routing for the target's architecture, or for each one that can carry the circuit."""
    if isinstance(source, CircuitLike):
        PREPARATIONS[read_preparation(target.preparation)].check_size(source.model.lattice)
    read_preparation(target.preparation, circuit_of(source))
    for name in [target.architecture] if target.architecture else ARCHITECTURES:
        try:
            fit = fitted(source, ARCHITECTURES[name])
            yield routing_for(fit, name, target.preparation, target.encoding)
        except InputError:
            if target.architecture:
                raise

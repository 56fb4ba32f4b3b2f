"""The options that say what the circuits must run on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.support.errors import choose

if TYPE_CHECKING:
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
    from fermi_hubbard_cirq.compiler.plan import Plan

GateSet = Annotated[
    str | None,
    typer.Option(
        "--gateset",
        metavar="NAME",
        help="fsim (any two-qubit gate counts 1), cz, sqrt-iswap or syc.  [default: fsim]",
    ),
]
Device = Annotated[
    str | None,
    typer.Option(
        "--device",
        metavar="DEVICE",
        help="rainbow, weber, willow_pink or a device file. It chooses the qubits, and the "
        "architecture and gate set unless they are given.",
    ),
]
Avoid = Annotated[
    list[str] | None,
    typer.Option(
        "--avoid",
        metavar="ROW,COL",
        help="Leave out this qubit of the device. Repeat it, or list several: 4,5+6,2.",
    ),
]
Preparation = Annotated[
    str | None,
    typer.Option(
        "--preparation",
        metavar="NAME",
        help="The circuit for the starting state: givens, brickwork (half the depth), or a "
        "Fourier transform (naive, kivlichan or modified).  [default: givens]",
    ),
]


@dataclass(frozen=True)
class Hardware:
    """What the user typed about the target. Making one checks all that needs no Cirq."""

    architecture: options.Architecture = None
    gateset: GateSet = None
    device: Device = None
    avoid: Avoid = None
    preparation: Preparation = None

    def __post_init__(self) -> None:
        from fermi_hubbard_cirq.compiler.pipeline import usable_device, usable_gatesets
        from fermi_hubbard_cirq.compiler.preparations.methods import read_preparation
        from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
        from fermi_hubbard_cirq.hardware.devices.loading import processor_name, read_qubits
        from fermi_hubbard_cirq.hardware.gatesets import GATESETS

        if self.architecture is not None:
            choose(self.architecture, ARCHITECTURES, "architecture")
        gateset = None if self.gateset is None else choose(self.gateset, GATESETS, "gate set")
        read_preparation(self.preparation)
        read_qubits(self.avoid or ())
        needs_cirq = self.device is not None and processor_name(self.device)
        if not needs_cirq and (device := usable_device(self.device, self.avoid or ())):
            usable_gatesets(device, gateset)

    def plans(self, ansatz: "Ansatz", *, every: bool = False) -> list["Plan"]:
        from fermi_hubbard_cirq.compiler.pipeline import plans

        target = self.architecture, self.gateset, self.device, self.avoid or ()
        return plans(ansatz, *target, every=every, preparation=self.preparation)

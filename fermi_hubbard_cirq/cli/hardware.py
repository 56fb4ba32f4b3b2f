"""The options that say what the circuits must run on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from fermi_hubbard_cirq.cli import options

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.target import Target

GateSet = Annotated[
    str | None,
    typer.Option(
        "--gateset",
        metavar="NAME",
        help="fsim (any two-qubit gate counts 1), cz, sqrt-iswap, syc, cx, ecr or rzz.  "
        "[default: fsim]",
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
        from fermi_hubbard_cirq.hardware.devices.loading import processor_name, read_qubits

        read_qubits(self.avoid or ())
        if self.device is not None and processor_name(self.device):
            Hardware(self.architecture, self.gateset, preparation=self.preparation)
        else:
            self.read()

    def read(self) -> "Target":
        from fermi_hubbard_cirq.compiler.target import read_target

        named = self.architecture, self.gateset, self.device
        return read_target(*named, self.avoid or (), self.preparation)

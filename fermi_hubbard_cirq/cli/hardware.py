"""The options that say what the circuits must run on."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike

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
        help="rainbow, weber, willow_pink, an offline backend of IBM's such as fake_torino, IBM's "
        "properties file, or a device file. It chooses the qubits, and the architecture and gate "
        "set unless they are given.",
    ),
]
Avoid = Annotated[
    list[str] | None,
    typer.Option(
        "--avoid",
        metavar="QUBIT",
        help="Leave out this qubit of the device: its number, or ROW,COL on a grid. Repeat it, or "
        "list several: 4+17 or 4,5+6,2.",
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
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="jw (Jordan-Wigner), or a local one for the all-to-all architecture: bvc "
        "(Ball-Verstraete-Cirac) or bksf (Bravyi-Kitaev superfast).  [default: jw]",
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
        from fermi_hubbard_cirq.hardware.devices.google import PROCESSORS
        from fermi_hubbard_cirq.hardware.devices.loading import processor_name, read_qubits

        numbers = [qubit for qubit in read_qubits(self.avoid or ()) if isinstance(qubit, int)]
        if numbers and self.device and (name := processor_name(self.device)) in PROCESSORS:
            raise InputError(f"Cannot avoid the qubit {numbers[0]} on {name}. Write it as ROW,COL.")
        if self.device is not None and processor_name(self.device):
            Hardware(self.architecture, self.gateset, preparation=self.preparation)
        else:
            self.read()

    @property
    def files(self) -> list[PathLike]:
        from fermi_hubbard_cirq.hardware.devices.loading import device_files

        return device_files(self.device)

    def carrying(self, encoding: str | None) -> "Hardware":
        """With the architecture that a local encoding needs, which then overrides a run's."""
        from fermi_hubbard_cirq.compiler.encodings.catalogue import ENCODINGS, read_encoding

        if read_encoding(encoding) not in ENCODINGS:
            return self
        return replace(self, architecture=self.read(encoding).architecture)

    def read(self, encoding: str | None = None) -> "Target":
        from fermi_hubbard_cirq.compiler.target import read_target

        named = self.architecture, self.gateset, self.device
        return read_target(*named, self.avoid or (), self.preparation, encoding)

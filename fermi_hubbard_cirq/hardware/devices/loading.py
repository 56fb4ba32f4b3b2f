"""From what users give, a name, a file or a Cirq device, to a `Device`."""

import numbers
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fermi_hubbard_cirq.hardware.architectures import Position
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.devices.device_file import read_device_file
from fermi_hubbard_cirq.hardware.devices.google import PROCESSORS, from_cirq, processor
from fermi_hubbard_cirq.support.errors import InputError, choose
from fermi_hubbard_cirq.support.files import PathLike

if TYPE_CHECKING:
    import cirq

DeviceLike: TypeAlias = "Device | cirq.Device | PathLike"
QubitsLike: TypeAlias = "str | Iterable[str | Position | cirq.GridQubit]"


def load_device(
    source: DeviceLike, calibration: "cirq.SuperconductingQubitsNoiseProperties | None" = None
) -> Device:
    """Read a processor's name, the path of a device file, or a Cirq device on `GridQubit`s.

    A Cirq device carries no error rates. They come from `calibration`, such as the result of
    `cirq_google.noise_properties_from_calibration`.
    """
    if not isinstance(source, Device | str | os.PathLike):
        return from_cirq(source, calibration)
    if calibration is not None:
        raise InputError("A calibration goes with a Cirq device. This device has its own.")
    if isinstance(source, Device):
        return source
    name = processor_name(source)
    return read_device_file(source) if name is None else processor(name)


def processor_name(source: PathLike) -> str | None:
    """The processor that `source` names, or None if it is a path. This needs no Cirq."""
    if not isinstance(source, str):
        return None
    try:
        return choose(source, PROCESSORS, "device")
    except InputError as error:
        if Path(source).suffix or os.sep in source or os.path.isfile(source):
            return None
        raise InputError(f"{error} Or give the path of a device file.") from None


def read_qubits(qubits: QubitsLike) -> list[Position]:
    """Read `GridQubit`s, (row, column) pairs, and text such as `4,5 6,2` or `q(4, 5)`."""
    if isinstance(qubits, str) or not isinstance(qubits, Iterable):
        qubits = [qubits]
    found = []
    item: Any
    for item in qubits:
        if isinstance(item, str):
            text = re.sub(r"(?i)(cirq\.)?gridqubit|q", " ", item)
            pair = r"(-?\d{1,9})\s*[,_]\s*(-?\d{1,9})"
            if re.fullmatch(r"[\s,;+()\[\]]*", re.sub(pair, " ", text)):
                found += [(int(row), int(column)) for row, column in re.findall(pair, text)]
                continue
        else:
            parts = (item.row, item.col) if hasattr(item, "row") else item
            is_pair = isinstance(parts, tuple | list) and len(parts) == 2
            if is_pair and all(isinstance(part, numbers.Integral) for part in parts):
                found.append((int(parts[0]), int(parts[1])))
                continue
        raise InputError(
            f"Cannot read {item!r} as qubits. Write each as ROW,COL, such as 4,5; "
            "in Python, give a list of GridQubits or of pairs."
        )
    return found

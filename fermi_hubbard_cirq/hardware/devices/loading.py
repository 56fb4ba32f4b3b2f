"""From what users give, a name, a file, a Cirq device or a Qiskit backend, to a `Device`."""

import json
import numbers
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from fermi_hubbard_cirq.hardware.devices import google, ibm, ibm_files
from fermi_hubbard_cirq.hardware.devices.device import Device, Label
from fermi_hubbard_cirq.hardware.devices.device_file import from_document
from fermi_hubbard_cirq.support.documents import naming
from fermi_hubbard_cirq.support.errors import InputError, choose
from fermi_hubbard_cirq.support.extras import is_instance
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_text
from fermi_hubbard_cirq.support.typed_json import parse_typed_json

if TYPE_CHECKING:
    import cirq
    from qiskit.providers import BackendV2

DeviceLike: TypeAlias = "Device | cirq.Device | BackendV2 | PathLike"
QubitsLike: TypeAlias = "str | int | Iterable[str | Label | cirq.GridQubit]"


def load_device(
    source: DeviceLike,
    calibration: "cirq.SuperconductingQubitsNoiseProperties | PathLike | None" = None,
) -> Device:
    """Read a device, without contacting any service.

    Args:
        source: The name of one of Google's processors or of IBM's offline backends; the path of a
            device file, or of IBM's configuration or properties; a Qiskit `BackendV2` or `Target`;
            or a Cirq device on `GridQubit`s.
        calibration: For a Cirq device, which carries no error rates, the result of
            `cirq_google.noise_properties_from_calibration`. For IBM's configuration file, the path
            of its properties, if that does not lie beside it under a matching name.
    """
    is_qiskit = any(is_instance(source, "qiskit", kind) for kind in ("BackendV2", "Target"))
    if isinstance(source, str | os.PathLike) and processor_name(source) is None:
        return _read_files(source, calibration)
    if not is_qiskit and not isinstance(source, Device | str):
        return google.from_cirq(source, calibration)  # type: ignore[arg-type]
    if calibration is not None:
        raise _has_its_own()
    if isinstance(source, Device):
        return source
    if is_qiskit:
        return ibm.from_qiskit(source)
    name = str(processor_name(source))  # type: ignore[arg-type]
    return google.processor(name) if name in google.PROCESSORS else ibm.offline_backend(name)


def processor_name(source: PathLike) -> str | None:
    """The processor that `source` names, or None if it is a path. This imports no vendor."""
    if not isinstance(source, str):
        return None
    try:
        return choose(source, google.PROCESSORS, "device")
    except InputError as error:
        if Path(source).suffix or os.sep in source or os.path.isfile(source):
            return None
        if offline := re.fullmatch(r"fake[\s_-]*(\w+?)(v2)?", source.strip().casefold()):
            return f"fake_{offline[1]}"
        raise InputError(
            f"{error} Or give one of IBM's offline backends, such as fake_torino, or the path of a "
            "device file."
        ) from None


def device_files(source: object) -> list[PathLike]:
    """The files that a device is read from, which no output may replace."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(os.path.expanduser(source)):
        return []
    return [source, *filter(None, [ibm_files.partner_of(Path(source).expanduser())])]


def device_text(path: PathLike) -> str:
    """The text of one file that stands for the device at `path`, which may have a partner."""
    document = _document(path)
    return json.dumps(document) if _is_ibm(document) else read_text(path)


def _read_files(path: PathLike, calibration: object) -> Device:
    if not isinstance(calibration, str | os.PathLike | None):
        raise _has_its_own()
    document = _document(path, calibration)
    with naming(path):
        if _is_ibm(document):
            return ibm_files.from_documents(document)
        return from_document(document, Path(path).stem)


def _document(path: PathLike, partner: PathLike | None = None) -> Any:
    """IBM's files come as a list of one or both."""
    document = parse_typed_json(read_text(path), path)
    if not ibm_files.is_ibm_document(document):
        if partner is not None:
            raise _has_its_own()
        return document
    if (partner := partner or ibm_files.partner_of(Path(path).expanduser())) is None:
        return [document]
    other = parse_typed_json(read_text(partner), partner)
    if not ibm_files.is_ibm_document(other):
        raise InputError(f"{partner} is not IBM's configuration or properties of {path}.")
    return [document, other]


def _is_ibm(document: object) -> bool:
    return isinstance(document, list) and ibm_files.is_ibm_document(next(iter(document), None))


def _has_its_own() -> InputError:
    return InputError(
        "A calibration goes with a Cirq device or IBM's configuration. This device has its own."
    )


def read_qubits(qubits: QubitsLike) -> list[Label]:
    """Read numbers, `GridQubit`s, (row, column) pairs, and text: `4+17`, `4,5 6,2` or `q(4, 5)`."""
    if isinstance(qubits, str) or not isinstance(qubits, Iterable):
        qubits = [qubits]
    found: list[Label] = []
    item: Any
    for item in qubits:
        if isinstance(item, str):
            text = re.sub(r"(?i)(cirq\.)?gridqubit|q", " ", item)
            pair = r"(-?\d{1,9})\s*[,_]\s*(-?\d{1,9})"
            if re.fullmatch(r"[\s,;+()\[\]]*", re.sub(pair, " ", text)):
                found += [(int(row), int(column)) for row, column in re.findall(pair, text)]
                continue
            if re.fullmatch(r"[\s;+$\[\]]*", re.sub(r"\d{1,9}\b", " ", text)):
                found += map(int, re.findall(r"\d+", text))
                continue
        elif isinstance(item, numbers.Integral):
            found.append(int(item))
            continue
        else:
            parts = (item.row, item.col) if hasattr(item, "row") else item
            is_pair = isinstance(parts, tuple | list) and len(parts) == 2
            if is_pair and all(isinstance(part, numbers.Integral) for part in parts):
                found.append((int(parts[0]), int(parts[1])))
                continue
        raise InputError(
            f"Cannot read {item!r} as qubits. Write numbers as 4+17, or each as ROW,COL, such as "
            "4,5+6,2; in Python, give a list of numbers, GridQubits or pairs."
        )
    return found

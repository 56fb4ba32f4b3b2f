"""Qiskit's results, as objects and as saved JSON. Reading them needs no Qiskit.

An object is first put in the form that it has in JSON, so both take one way.
"""

import base64
import io
import zlib
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from fermi_hubbard_cirq.analysis.counts.outcomes import wrong_length
from fermi_hubbard_cirq.analysis.counts.reading import InOrder, Kind, Reading, read_rows
from fermi_hubbard_cirq.analysis.counts.tally import QISKIT
from fermi_hubbard_cirq.compiler.instructions import NAME_KEY
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.extras import is_instance
from fermi_hubbard_cirq.support.memory import available_memory

_PUB_PARTS = ("SamplerPubResult", "PubResult", "DataBin", "BitArray")
# The JSON form of each class, by its name.
_PLAIN = {
    "PrimitiveResult": lambda result: {"pub_results": list(result)},
    "PubResult": lambda pub: {"data": pub.data, "metadata": pub.metadata},
    "DataBin": lambda data: {"fields": dict(data.items())},
    "BitArray": lambda bits: {"array": bits.array, "num_bits": bits.num_bits},
    "Result": lambda result: {"results": result.results},
    "ExperimentResult": lambda result: result.to_dict(),
}


def _is_one_of(value: object, *names: str) -> bool:
    if isinstance(value, Mapping):
        return value.get("__type__") in names
    return any(is_instance(value, "qiskit", name) for name in names)


def _plain(value: Any) -> Any:
    """`RuntimeEncoder` wraps each object's form with its type."""
    if isinstance(value, Mapping):
        return value.get("__value__", value)
    return next((form(value) for name, form in _PLAIN.items() if _is_one_of(value, name)), value)


def _part(value: Any, *keys: str) -> Any:
    """What lies under these keys in turn, or None."""
    for key in keys:
        value = plain.get(key) if isinstance(plain := _plain(value), Mapping) else None
    return _plain(value)


def is_job(value: object) -> bool:
    """A `PrimitiveResult` or a `Result`, or IBM's own JSON of either."""
    is_json = isinstance(value, Mapping) and isinstance(value.get("results"), list)
    return is_json or _is_one_of(value, "PrimitiveResult", "Result")


def job_results(value: object) -> InOrder:
    return InOrder(_part(value, "pub_results") or _part(value, "results") or ())


def _is_pub(value: object) -> bool:
    """What a sampler gives for one circuit, or any part of that which holds the bits."""
    registers = value.get("data") if isinstance(value, Mapping) else None
    is_json = isinstance(registers, Mapping) and any(
        _part(registers, k, "num_bits") for k in registers
    )
    return is_json or _is_one_of(value, *_PUB_PARTS)


def _pub(value: Any, n_bits: int) -> Reading:
    data = _part(value, "data") or _plain(value)
    registers = _part(data, "fields") or data
    if _part(registers, "num_bits") is None:
        names = [name for name in registers or () if _part(registers, name, "num_bits")]
        if MEASUREMENT_KEY not in names and len(names) != 1:
            raise InputError(
                f"the result has no register {MEASUREMENT_KEY!r} of measured bits. Run the circuit "
                "as it was compiled, on a sampler and not an estimator."
            )
        registers = _part(registers, MEASUREMENT_KEY if MEASUREMENT_KEY in names else names[0])
    if registers["num_bits"] != n_bits:
        raise wrong_length("each shot", registers["num_bits"], n_bits)
    if "samples" in registers:
        return Reading(_counted(registers["samples"]).items(), QISKIT)
    array = _array(registers.get("array"))
    if array.size > array.shape[-2] * array.shape[-1]:
        raise InputError("the result holds several sets of angles. Give one, as bits[0].")
    rows = np.unpackbits(array.reshape(array.shape[-2:]), axis=1)[:, -n_bits:]
    return Reading(read_rows(rows, n_bits).counts, QISKIT)


def _array(saved: Any) -> np.ndarray:
    """A byte string for each shot. `RuntimeEncoder` saves it as a compressed NumPy file."""
    try:
        if isinstance(saved := _plain(saved), str):
            data = zlib.decompressobj().decompress(
                base64.b64decode(saved), available_memory() // 16
            )
            saved = np.load(io.BytesIO(data), allow_pickle=False)
        if (array := np.asarray(saved, dtype=np.uint8)).ndim >= 2:
            return array
    except (ValueError, TypeError, OverflowError, EOFError, zlib.error):
        pass
    raise InputError("the bits of the Qiskit result are damaged or too many. Save it again.")


def _counted(shots: Any) -> Counter[Any]:
    """A long file's shots have been added up already."""
    counts: Counter[Any] = Counter()
    for shot in shots if isinstance(shots, list) else [shots]:
        if not isinstance(shot, str | Mapping):
            raise InputError("the result holds no bits. Run one set of angles, at meas_level 2.")
        counts.update(shot if isinstance(shot, Mapping) else [shot])
    return counts


def _is_experiment(value: object) -> bool:
    """One circuit's part of a `Result`, or its `data()`, whose counts are hexadecimal."""
    if not isinstance(value, Mapping):
        return _is_one_of(value, "ExperimentResult")
    if isinstance(value.get("data"), Mapping):
        return "success" in value
    counts = value.get("counts")
    is_data = isinstance(counts, Mapping) and value.keys() <= {"counts", "memory"}
    return is_data and str(next(iter(counts or ()), "")).startswith("0x")


def _experiment(value: Any, n_bits: int) -> Reading:
    result = _plain(value)
    data = result.get("data", result)
    if not result.get("success", True) or not (data.get("counts") or data.get("memory")):
        raise InputError("the Qiskit result has no counts. Check that the job succeeded.")
    if (width := _part(result, "header", "memory_slots")) not in (None, n_bits):
        raise wrong_length("each shot", width, n_bits)
    return Reading(_counted(data.get("counts") or data["memory"]).items(), QISKIT)


def _counts(value: Any, n_bits: int) -> Reading:
    # Made from numbers and with no width, its bitstrings lack their leading zeros.
    has_width = value.memory_slots or value.creg_sizes or not value.int_raw
    width = 0 if has_width else n_bits
    return Reading(((bits.zfill(width), count) for bits, count in value.items()), QISKIT)


COUNTS = Kind(lambda value: is_instance(value, "qiskit", "Counts"), _counts)
PUB = Kind(_is_pub, _pub, lambda value: _part(value, "metadata", "circuit_metadata", NAME_KEY))
EXPERIMENT = Kind(
    _is_experiment, _experiment, lambda value: _part(value, "header", "metadata", NAME_KEY)
)

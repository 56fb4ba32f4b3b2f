"""The kinds of sampler. A new one is two functions and a line in the table."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.batches import run_on_cirq
from fermi_hubbard_cirq.compiler.instructions import Export
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.extras import is_instance

if TYPE_CHECKING:
    import cirq

Batch = Sequence[tuple[Any, int]]


class SamplerKind(NamedTuple):
    """A base class, and how to use a sampler of it.

    Attributes:
        convert: A program's circuits, as the sampler takes them.
        run: For each circuit of a batch, a row of bits for each shot, or None if it has none.
        device: What the sampler runs on, if it knows and that has a coupling graph.
    """

    library: str
    base: str
    convert: Callable[[Export, Mapping[str, "cirq.Circuit"]], dict[str, Any]]
    run: Callable[[Any, Batch], list[np.ndarray | None]]
    device: Callable[[Any], Any] = lambda sampler: None


def _run_on_cirq(sampler: Any, batch: Batch) -> list[np.ndarray | None]:
    return [result.measurements.get(MEASUREMENT_KEY) for result in run_on_cirq(sampler, batch)]


def _for_qiskit(export: Export, circuits: Mapping[str, "cirq.Circuit"]) -> dict[str, Any]:
    from fermi_hubbard_cirq.compiler.qiskit_circuits import QiskitCircuits

    converter = QiskitCircuits(export)
    return {name: converter.convert(name, circuit) for name, circuit in circuits.items()}


def _run_on_qiskit(sampler: Any, batch: Batch) -> list[np.ndarray | None]:
    """IBM's sampler takes one number of shots for a job, so each number has its own."""
    by_shots: dict[int, list[int]] = {}
    for index, (_, shots) in enumerate(batch):
        by_shots.setdefault(shots, []).append(index)
    jobs = [sampler.run([batch[k][0] for k in ks], shots=shots) for shots, ks in by_shots.items()]
    rows: list[np.ndarray | None] = [None] * len(batch)
    for places, job in zip(by_shots.values(), jobs, strict=True):
        for place, result in zip(places, job.result(), strict=True):
            if (bits := getattr(result.data, MEASUREMENT_KEY, None)) is not None:
                rows[place] = np.unpackbits(bits.array, axis=-1)[..., ::-1][..., : bits.num_bits]
    return rows


def _qiskit_backend(sampler: Any) -> Any:
    """It is a method of IBM's sampler, and a property of Qiskit's."""
    backend = getattr(sampler, "backend", None)
    backend = backend() if callable(backend) else backend
    return None if getattr(backend, "coupling_map", None) is None else backend


SAMPLERS = (
    SamplerKind("cirq", "Sampler", lambda export, circuits: dict(circuits), _run_on_cirq),
    SamplerKind("qiskit", "BaseSamplerV2", _for_qiskit, _run_on_qiskit, _qiskit_backend),
)


def sampler_kind(sampler: object) -> SamplerKind:
    for kind in SAMPLERS:
        if is_instance(sampler, kind.library, kind.base):
            return kind
    raise InputError(
        f"Give a cirq.Sampler, such as cirq.Simulator(), or a Qiskit SamplerV2, not {sampler!r}."
    )

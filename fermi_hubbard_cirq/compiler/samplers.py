"""The kinds of sampler, and the batches that they get. A new kind is a line in the table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.instructions import Export
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.compiler.plan import Addresses
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.extras import is_instance

if TYPE_CHECKING:
    import cirq

MOST_CIRCUITS = 300
MOST_SHOTS = 2_000_000  # IBM takes 10 million, but every shot's bits are held at once

Requests = Sequence[tuple[Any, int]]  # circuits with their shots


class SamplerKind(NamedTuple):
    """A base class, and how to use a sampler of it.

    Attributes:
        convert: A program's circuits, as the sampler takes them.
        run_batch: The result of each circuit of one batch.
        device: What the sampler runs on, if it knows and that has a coupling graph.
    """

    library: str
    base: str
    convert: Callable[[Export, Mapping[str, "cirq.Circuit"]], dict[str, Any]]
    run_batch: Callable[[Any, Requests], list["cirq.Result"]]
    device: Callable[[Any], Any] = lambda sampler: None

    def run(self, sampler: Any, requests: Requests) -> Iterator["cirq.Result"]:
        """Circuits go together, since a service queues each request."""
        for batch in _batches(requests):
            yield from self.run_batch(sampler, batch)


def _batches(requests: Requests) -> Iterator[Requests]:
    """A circuit with more than `MOST_SHOTS` goes alone."""
    batch: list[tuple[Any, int]] = []
    total = 0
    for circuit, shots in requests:
        if batch and (len(batch) == MOST_CIRCUITS or total + shots > MOST_SHOTS):
            yield batch
            batch, total = [], 0
        batch.append((circuit, shots))
        total += shots
    if batch:
        yield batch


def _run_on_cirq(sampler: "cirq.Sampler", batch: Requests) -> list["cirq.Result"]:
    import cirq

    # Cirq's `run_batch` would go round a sampler's own `run`.
    if type(sampler).run is not cirq.Sampler.run:
        return [sampler.run(circuit, repetitions=shots) for circuit, shots in batch]
    circuits, shots = zip(*batch, strict=True)
    return [result for (result,) in sampler.run_batch(list(circuits), repetitions=list(shots))]


def _for_qiskit(export: Export, circuits: Mapping[str, "cirq.Circuit"]) -> dict[str, Any]:
    from fermi_hubbard_cirq.compiler.qiskit_circuits import QiskitCircuits

    converter = QiskitCircuits(export)
    return {name: converter.convert(name, circuit) for name, circuit in circuits.items()}


def _for_a_state_vector(export: Export, circuits: Mapping[str, "cirq.Circuit"]) -> dict[str, Any]:
    """It would simulate a device's unused qubits too."""
    return _for_qiskit(export._replace(addresses=Addresses(None, len(export.qubits))), circuits)


def _run_on_qiskit(sampler: Any, batch: Requests) -> list["cirq.Result"]:
    """IBM's sampler takes one number of shots for a job, so each number has its own."""
    import cirq

    by_shots: dict[int, list[int]] = {}
    for index, (_, shots) in enumerate(batch):
        by_shots.setdefault(shots, []).append(index)
    jobs = [sampler.run([batch[k][0] for k in ks], shots=shots) for shots, ks in by_shots.items()]
    measured: list[dict[str, np.ndarray]] = [{} for _ in batch]
    for places, job in zip(by_shots.values(), jobs, strict=True):
        for place, result in zip(places, job.result(), strict=True):
            if (bits := getattr(result.data, MEASUREMENT_KEY, None)) is not None:
                rows = np.unpackbits(bits.array, axis=-1)[..., ::-1][..., : bits.num_bits]
                measured[place][MEASUREMENT_KEY] = rows.astype(np.int8)
    return [cirq.ResultDict(measurements=measurements) for measurements in measured]


def _qiskit_backend(sampler: Any) -> Any:
    """It is a method of IBM's sampler, a property of Qiskit's, and private in Aer's."""
    backend = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
    backend = backend() if callable(backend) else backend
    return None if getattr(backend, "coupling_map", None) is None else backend


# The first line that matches is used.
SAMPLERS = (
    SamplerKind("cirq", "Sampler", lambda export, circuits: dict(circuits), _run_on_cirq),
    SamplerKind("qiskit", "StatevectorSampler", _for_a_state_vector, _run_on_qiskit),
    SamplerKind("qiskit", "BaseSamplerV2", _for_qiskit, _run_on_qiskit, _qiskit_backend),
)


def sampler_kind(sampler: object) -> SamplerKind:
    for kind in SAMPLERS:
        if is_instance(sampler, kind.library, kind.base):
            return kind
    raise InputError(
        f"Give a cirq.Sampler, such as cirq.Simulator(), or a Qiskit SamplerV2, not {sampler!r}."
    )

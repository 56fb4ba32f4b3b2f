"""Sending circuits to a sampler together, since a service queues each request."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import cirq

MOST_CIRCUITS = 300
MOST_SHOTS = 2_000_000  # IBM takes 10 million, but every shot's bits are held at once

Circuit = TypeVar("Circuit")


def batches(requests: Sequence[tuple[Circuit, int]]) -> Iterator[list[tuple[Circuit, int]]]:
    """Circuits with their shots, in order. One with more than `MOST_SHOTS` goes alone."""
    batch: list[tuple[Circuit, int]] = []
    total = 0
    for circuit, shots in requests:
        if batch and (len(batch) == MOST_CIRCUITS or total + shots > MOST_SHOTS):
            yield batch
            batch, total = [], 0
        batch.append((circuit, shots))
        total += shots
    if batch:
        yield batch


def run_on_cirq(
    sampler: "cirq.Sampler", batch: Sequence[tuple["cirq.Circuit", int]]
) -> list["cirq.Result"]:
    import cirq

    # Cirq's `run_batch` would go round a sampler's own `run`.
    if type(sampler).run is not cirq.Sampler.run:
        return [sampler.run(circuit, repetitions=shots) for circuit, shots in batch]
    circuits, shots = zip(*batch, strict=True)
    return [result for (result,) in sampler.run_batch(list(circuits), repetitions=list(shots))]

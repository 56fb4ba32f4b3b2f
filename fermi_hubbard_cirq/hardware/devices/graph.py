"""From qubits and directed couplers with their errors, however they were read, to a `Device`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.devices.device import (
    BROKEN,
    Calibration,
    Device,
    QubitErrors,
    pair_of,
)
from fermi_hubbard_cirq.hardware.gatesets.base import Durations

if TYPE_CHECKING:
    import cirq

DEAD = QubitErrors(BROKEN, (0.0, 0.0))
MOST_FULLY_COUPLED = 256  # qubits


def assemble(
    name: str,
    qubits: Mapping[Any, QubitErrors],
    gates: Mapping[str, Mapping[tuple[Any, Any], float]],
    durations: Mapping[str, Durations],
    *,
    calibrated: bool,
) -> Device:
    """The qubits are all positions or all numbers. `gates` has each gate set's ordered pairs.

    Unless the device is `calibrated`, its errors only tell what is broken. Where the two
    directions of a coupler differ, the better one is used.
    """
    edges = {edge for errors in gates.values() for edge in errors}
    numbered = isinstance(next(iter(qubits)), int)
    at = positions_for(qubits, edges) if numbered else {qubit: qubit for qubit in qubits}
    working = {at[qubit]: errors for qubit, errors in qubits.items() if errors.works}
    best = {
        gateset: {
            (at[a], at[b]): error
            for (a, b), error in errors.items()
            if error < BROKEN
            and error <= errors.get((b, a), BROKEN)
            and at[a] in working
            and at[b] in working
        }
        for gateset, errors in gates.items()
    }
    couplers = {g: {pair_of(*pair): error for pair, error in best[g].items()} for g in best}
    noise_model = partial(_noise_model, working, couplers, durations)
    # A name goes into one-line messages, QASM comments and SVG text.
    name = "".join(c if c.isprintable() else " " for c in name)
    return Device(
        " ".join(name.split()) or "the device",
        tuple(sorted(at.values())),
        tuple(sorted({pair_of(at[a], at[b]) for a, b in edges})),
        durations,
        Calibration(working, couplers, noise_model) if calibrated else None,
        excluded=frozenset(at.values()).difference(working),
        numbers={position: number for number, position in at.items()} if numbered else {},
        directed={gateset: frozenset(pairs) for gateset, pairs in best.items()},
    )


def positions_for(
    numbers: Collection[int], edges: Iterable[tuple[int, int]]
) -> dict[int, Position]:
    """Positions that rise with the numbers: the chip's own shape if it is numbered row by row.

    Any other graph is laid out by its numbers' tens and units.
    """
    steps: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for low, high in map(sorted, edges):
        down, across = (0, 1) if high == low + 1 else (1, 0)
        steps[low].append((high, down, across))
        steps[high].append((low, -down, -across))
    at: dict[int, Position] = {}
    order = sorted(numbers)
    for index, first in enumerate(order):
        if first in at:
            continue
        # A part with no coupler to the rest carries on the row of the number before.
        row, column = at[order[index - 1]] if index else (0, 0)
        at[first], waiting = (row, column + 1), [first]
        for qubit in waiting:
            for other, down, across in steps[qubit]:
                if other not in at:
                    at[other] = at[qubit][0] + down, at[qubit][1] + across
                    waiting.append(other)
    places = [at[number] for number in order]
    on_the_grid = all(
        at[other] == (at[qubit][0] + down, at[qubit][1] + across)
        for qubit in order
        for other, down, across in steps[qubit]
    )
    if not on_the_grid or places != sorted(set(places)):
        return {number: divmod(number, 10) for number in order}
    left = min(column for _, column in places)
    return {number: (row, column - left) for number, (row, column) in at.items()}


def _noise_model(
    qubits: Mapping[Position, QubitErrors],
    couplers: Mapping[str, Mapping[Pair, float]],
    durations: Mapping[str, Durations],
) -> "cirq.NoiseModel":
    from fermi_hubbard_cirq.hardware.devices.pauli_noise import PauliNoise

    return PauliNoise(qubits, couplers, durations)

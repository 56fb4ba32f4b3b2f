"""A circuit's start and schedule as they are stored in run records and manifests."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fermi_hubbard_cirq.circuit.gates import FermionicGate, read_gate
from fermi_hubbard_cirq.circuit.network import apply_swaps, modes_between
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE, Groups, Layer, Meeting, Schedule
from fermi_hubbard_cirq.circuit.start import StartingState, occupied_sites, read_state
from fermi_hubbard_cirq.support.errors import InputError, whole_number


def describe_start(start: StartingState) -> dict[str, Any]:
    up, down = map(occupied_sites, start[:2])
    if up is None or down is None:
        parts = {"orbitals": [rows.real.tolist() for rows in start[:2]]}
        if not start.is_real:
            parts["orbitals_imaginary"] = [rows.imag.tolist() for rows in start[:2]]
        return parts
    return {"occupied": [*up, *(site + start.up.shape[1] for site in down)]}


def restore_start(entry: Mapping[str, Any], n_sites: int) -> StartingState:
    if "orbitals_imaginary" in entry:
        parts = zip(entry["orbitals"], entry["orbitals_imaginary"], strict=True)
        return read_state([np.add(x, np.multiply(1j, y)) for x, y in parts], n_sites)
    return read_state(entry["orbitals"] if "orbitals" in entry else entry["occupied"], n_sites)


def describe_schedule(schedule: Schedule) -> dict[str, Any]:
    """A meeting is [i, j, swap, theta, phi, chi], and its fixed phase if it has one.

    Its modes follow from the swaps before it.
    """

    def row(i: int, j: int, gate: FermionicGate | None, swap: bool) -> list[float | None]:
        angles = [gate.theta, gate.phi, gate.chi, *[gate.phase] * bool(gate.phase)] if gate else []
        return [i, j, int(swap), *angles]

    period = [
        {"angles": list(names), "steps": [[row(*meeting) for meeting in step] for step in steps]}
        for steps, names in schedule.period
    ]
    wires = {"wiring": schedule.wiring, "order": list(schedule.order)}
    return {**wires, "period": period, **describe_groups(schedule.groups)}


def describe_groups(groups: Groups | None) -> dict[str, Any]:
    return {} if groups is None else {"groups": [describe_pairs(group) for group in groups]}


def restore_groups(entry: Mapping[str, Any]) -> Groups | None:
    return tuple(map(restore_pairs, entry["groups"])) if "groups" in entry else None


def describe_pairs(pairs: Iterable[tuple[int, int]]) -> str:
    """As one line of text, such as `0-1 2-5`, since a circuit has thousands."""
    return " ".join(f"{a}-{b}" for a, b in pairs)


def restore_pairs(text: str) -> tuple[tuple[int, int], ...]:
    return tuple((int(a), int(b)) for a, b in (pair.split("-") for pair in str.split(text)))


def restore_schedule(entry: Mapping[str, Any], n_sites: int) -> Schedule:
    """The inverse of `describe_schedule`. Damage raises KeyError, TypeError or ValueError."""
    order, wiring = [whole_number(m, "A mode", least=0) for m in entry["order"]], entry["wiring"]
    if sorted(order) != list(range(2 * n_sites)) or not entry["period"]:
        raise InputError("its circuit needs a wire for each mode, and a layer")
    first, period = tuple(order), []
    for layer in entry["period"]:
        names, steps = tuple(map(str, layer["angles"])), []
        for rows in layer["steps"]:
            steps.append(tuple(_meeting(row, order, wiring, len(names)) for row in rows))
            wires = [wire for meeting in steps[-1] for wire in {meeting.i, meeting.j}]
            if len(set(wires)) < len(wires):
                raise InputError("a step of its circuit uses a wire twice")
            apply_swaps(order, steps[-1])
        period.append(Layer(tuple(steps), names))
    return Schedule(first, tuple(period), wiring, restore_groups(entry))


def _meeting(row: Sequence[Any], order: list[int], wiring: str | None, n_slots: int) -> Meeting:
    i, j = (whole_number(wire, "A wire", least=0, most=len(order) - 1) for wire in row[:2])
    swap, *slots = row[2:]
    is_rung = j - i == len(order) // 2 and wiring != ONE_LINE and not swap
    if swap not in (0, 1) or not (j - i == 1 or is_rung or (i == j and slots and not swap)):
        raise InputError(f"the wires of {list(row)} cannot meet")
    if not slots:
        return Meeting(i, j, None, bool(swap))
    (theta, phi, chi, *phase), (a, b) = slots, sorted((order[i], order[j]))
    gate = read_gate(FermionicGate(a, b, theta, phi, 0, chi, *phase), len(order))
    if max(gate.slots) >= n_slots:
        raise InputError(f"{list(row)} uses an angle that its layer lacks")
    unsigned = 0 if theta is None else modes_between(order, i, j)
    return Meeting(i, j, gate._replace(unsigned=unsigned), bool(swap))

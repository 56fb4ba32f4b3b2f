"""Choosing the architecture, the gate set and the qubits of a device by calibrated error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.compiler.placement.losses import Losses, qubit_loads
from fermi_hubbard_cirq.compiler.placement.matching import matched_placements
from fermi_hubbard_cirq.compiler.placement.paths import (
    any_path,
    best_path,
    path_order,
    scouted_loss,
)
from fermi_hubbard_cirq.compiler.placement.rigid import rigid_placements
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.compiler.tally import tally, used_pairs
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.gatesets import GATESETS

# The full search for a path seldom gains a tenth on the first look.
_FAR_BEHIND = 1.1
# The paths found, by gate set and load: several architectures can give one circuit on a line.
_Paths = dict[tuple[str, bytes, bytes], list[int] | None]


class _Scored(NamedTuple):
    loss: float
    depth: int
    plan: Plan


def fits(routing: Routing, device: Device, gatesets: Sequence[str]) -> bool:
    """Whether `place` would find a place, at much less cost."""
    if routing.n_qubits > len(device.usable_qubits):
        return False
    pairs = used_pairs(routing)
    on_a_line = path_order(routing.n_qubits, pairs) is not None
    return any(
        _shaped(routing, pairs, losses, on_a_line=on_a_line)
        or (on_a_line and any_path(losses, routing.n_qubits))
        for losses in (Losses.of(device, gateset) for gateset in gatesets)
    )


def place(
    choices: Sequence[Routing], device: Device, gatesets: Sequence[str], *, every: bool = False
) -> list[Plan]:
    """The plan of least mean loss over the settings; with `every`, each routing's, best first."""
    losses = {gateset: Losses.of(device, gateset) for gateset in gatesets}
    best: dict[str, _Scored] = {}
    paths: _Paths = {}
    for routing in choices:
        for gateset in gatesets:
            rivals = (s for name, s in best.items() if not every or name == routing.architecture)
            to_beat = min((scored.loss for scored in rivals), default=np.inf)
            found = _best_place(routing, device, gateset, losses[gateset], to_beat, paths)
            earlier = best.get(routing.architecture)
            if found and (earlier is None or found[:2] < earlier[:2]):
                best[routing.architecture] = found
    # Architectures that give the same circuit tie. The later in the table claims fewer couplers.
    ranked = sorted(best.values(), key=lambda scored: scored[:2], reverse=True)[::-1]
    return [scored.plan for scored in (ranked if every else ranked[:1])]


def _best_place(
    routing: Routing, device: Device, gateset: str, losses: Losses, to_beat: float, paths: _Paths
) -> _Scored | None:
    n = routing.n_qubits
    if n > len(losses.positions):
        return None
    pairs = used_pairs(routing)
    order = path_order(n, pairs)
    candidates = _shaped(routing, pairs, losses, on_a_line=order is not None)
    if not candidates and order is None:
        return None
    counts, durations = tally(routing, GATESETS[gateset]), device.gatesets[gateset]
    loads, gates = qubit_loads(counts, durations).mean(axis=0), counts.two_qubit.mean(axis=0)
    if order is not None:
        rank = np.argsort(order)
        along = np.zeros(n - 1)
        along[[min(rank[a], rank[b]) for a, b in pairs]] = gates
        key = gateset, loads[order].tobytes(), along.tobytes()
        if paths.get(key) is None:
            paths[key] = _promising_path(losses, loads[order], along, to_beat)
        if path := paths[key]:
            candidates += [[way[k] for k in rank] for way in (path, path[::-1])]
    if not candidates:
        return None
    # Rounding lets equal placements tie, so that the first wins on every machine.
    scores = losses.of_settings(counts, durations, candidates).mean(axis=1).round(9)
    positions = [losses.positions[qubit] for qubit in candidates[int(np.argmin(scores))]]
    plan = Plan(routing, GATESETS[gateset], positions, device)
    return _Scored(float(scores.min()), int(counts.moments[:, 1].max()), plan)


def _shaped(
    routing: Routing, pairs: Sequence[tuple[int, int]], losses: Losses, *, on_a_line: bool
) -> list[list[int]]:
    """Placements in the layout's shape: by positions and, if they say too little, by couplers."""
    found = rigid_placements(routing.positions, pairs, losses)
    if on_a_line or losses.on_a_grid:
        return found
    return found + matched_placements(routing.n_qubits, pairs, losses)


def _promising_path(
    losses: Losses, loads: np.ndarray, gates: np.ndarray, to_beat: float
) -> list[int] | None:
    """Search in full, unless a first look leaves the path far behind a plan that is in hand."""
    scouted = scouted_loss(losses, loads, gates) if to_beat < np.inf else None
    if scouted is not None and scouted > _FAR_BEHIND * to_beat:
        return None
    return best_path(losses, loads, gates) or any_path(losses, len(loads))

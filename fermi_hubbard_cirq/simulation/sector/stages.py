"""Grouping an ansatz's gates into as few sweeps over the state as their order allows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.gates import FermionicGate
from fermi_hubbard_cirq.simulation.sector import codes, tables
from fermi_hubbard_cirq.simulation.sector.exchanges import Exchange, exchange_sweeps
from fermi_hubbard_cirq.simulation.sector.program import Builder, Operation, Sweep


class _Factor(NamedTuple):
    """One of a gate's two commuting factors: its hop, or else its phase."""

    a: int
    b: int
    hops: bool
    slot: int


def gate_stages(builder: Builder, gates: Iterable[FermionicGate]) -> Iterator[list[Sweep]]:
    """The stages that apply `gates`. Hops between the spins have stages to themselves."""
    n = builder.sector.n_sites
    exchanges: list[Exchange] = []
    waiting: list[_Factor] = []  # to follow the exchanges
    for gate in gates:
        a, b = gate.a, gate.b
        if gate.theta is not None and a < n <= b:
            # Phases that commute with the hop wait, and share a sweep with the gates after it.
            if any(f.hops or (f.a == a) != (f.b == b) or f.a == b or f.b == a for f in waiting):
                yield from _stages(builder, exchanges, waiting)
                exchanges, waiting = [], []
            signs = ((1 << b) - (2 << a)) ^ gate.unsigned
            exchanges.append(Exchange(a, b - n, signs, gate.theta))
        elif gate.theta is not None:
            if gate.unsigned:
                raise ValueError(f"Only a hop between the spins may leave out signs, not {gate}.")
            waiting.append(_Factor(a, b, True, gate.theta))
        if gate.phi is not None:
            waiting.append(_Factor(a, b, False, gate.phi))
    yield from _stages(builder, exchanges, waiting)


def _stages(
    builder: Builder, exchanges: list[Exchange], factors: list[_Factor]
) -> Iterator[list[Sweep]]:
    yield from ([sweep] for sweep in exchange_sweeps(builder, exchanges))
    yield from _panel_stages(builder, factors)


def _panel_stages(builder: Builder, factors: list[_Factor]) -> Iterator[list[Sweep]]:
    """Put each factor as early as those before it on its modes allow.

    Even stages have spin up along the rows, and odd stages spin down. Within a stage, even runs
    hold gates of that spin and odd runs the phases between the spins. So a stage takes one spin's
    hops from two layers, and the onsite gates between them.
    """
    n = builder.sector.n_sites
    latest = [(0, 0)] * (2 * n)
    stages: dict[int, dict[int, list[_Factor]]] = defaultdict(lambda: defaultdict(list))
    for factor in factors:
        stage, run = max(latest[factor.a], latest[factor.b])
        joins_spins = factor.a < n <= factor.b
        if not joins_spins and stage % 2 != factor.a // n:
            stage, run = stage + 1, 0
        run += run % 2 != joins_spins
        stages[stage][run].append(factor)
        latest[factor.a] = latest[factor.b] = stage, run
    for stage, runs in sorted(stages.items()):
        spin = stage % 2
        flags = codes.WRITES_STATE | spin * codes.TRANSPOSED
        yield [
            Sweep(k, flags, [_operation(builder, block, spin, runs[run]) for run in sorted(runs)])
            for k, block in enumerate(builder.sector.blocks)
        ]


def _operation(
    builder: Builder, block: tuple[int, int], spin: int, run: list[_Factor]
) -> Operation:
    n = builder.sector.n_sites
    if run[0].a < n <= run[0].b:
        gates = [(f.b - n, f.a, f.slot) if spin else (f.a, f.b - n, f.slot) for f in run]
        return tables.phase(builder, block[spin], block[1 - spin], gates)
    return tables.rotate(builder, block[spin], [(f.a % n, f.b % n, f.hops, f.slot) for f in run])


def reversed_stage(stage: list[Sweep]) -> list[Sweep]:
    """The stage that undoes `stage` on the state and the costate, and sums its gradient."""
    flags = codes.BACKWARDS | codes.READS_COSTATE | codes.WRITES_COSTATE
    return [s._replace(flags=s.flags | flags, operations=s.operations[::-1]) for s in stage]

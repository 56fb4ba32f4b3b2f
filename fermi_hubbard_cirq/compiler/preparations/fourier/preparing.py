"""A starting state by Fourier transform: fill the waves, transform, and reorder the modes."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import cast

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.network import sorting_swaps
from fermi_hubbard_cirq.circuit.schedule import parallel_steps
from fermi_hubbard_cirq.compiler.preparations.fourier.bases import Waves, filled_waves, model_waves
from fermi_hubbard_cirq.compiler.preparations.fourier.parity import ancilla_rows
from fermi_hubbard_cirq.compiler.preparations.fourier.transforms import (
    WITH_PARITY_OPERATOR,
    check_size,
    fswap,
    transform_gates,
)
from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import InputError


def needs_ancillas(lattice: Lattice, method: str) -> bool:
    return method in WITH_PARITY_OPERATOR and bool(ancilla_rows(lattice))


def check_transform(method: str, circuit: FermionicCircuit) -> None:
    """Refuse a transform that cannot prepare this circuit's starting state in a program."""
    lattice = circuit.model.lattice
    if needs_ancillas(lattice, method):
        raise InputError(
            f"The {method} preparation needs ancilla qubits and CNOT gates, but a compiled program "
            "has one qubit for each mode and conserves particles. Use givens, or modified for a "
            f"Fourier transform; fh.fourier_transform(lattice, {method!r}) gives its circuit alone."
        )
    check_size(lattice)
    if start_in_waves(circuit) is None:
        raise InputError(
            f"The {method} preparation is a Fourier transform, which makes only products of a wave "
            f"along x and a wave along y. The start {circuit.starting_state.name} has other "
            "orbitals. Use the givens preparation."
        )


@lru_cache(maxsize=2)
def start_in_waves(circuit: FermionicCircuit) -> tuple[Waves, list[int]] | None:
    """The model's waves and the wires to fill, or None if the start is not made of waves."""
    if not circuit.starting_state.is_real:
        return None
    lattice, spins = circuit.model.lattice, [rows.real for rows in circuit.starting_state[:2]]
    waves = model_waves(circuit.model, spins)
    products = waves.products(lattice)
    up, down = (filled_waves(products, orbitals) for orbitals in spins)
    if up is None or down is None:
        return None
    return waves, [*up, *(lattice.n_sites + wire for wire in down)]


def by_transform(
    method: str, circuit: FermionicCircuit, order: Sequence[int]
) -> tuple[list[int], list[list[Gate]]]:
    """The wires to fill, and steps of gates that leave the start with these modes on the wires."""
    check_transform(method, circuit)
    lattice, n = circuit.model.lattice, circuit.model.lattice.n_sites
    waves, filled = cast(tuple[Waves, list[int]], start_in_waves(circuit))
    gates = cast(list[Gate], transform_gates(lattice, waves, method))
    targets = sorted(range(2 * n), key=order.__getitem__)
    # Both spins take the same steps wherever they can, so that Sycamore's swaps serve both.
    alike = targets[n:] == [wire + n for wire in targets[:n]]
    sorting = [
        list(map(fswap, wires)) for wires in sorting_swaps(targets[:n] if alike else targets)
    ]
    steps = parallel_steps(gates) + (sorting if alike else [])
    steps = [step + [Gate(g.a + n, g.b + n, *g[2:]) for g in step] for step in steps]
    return _without_idle_start(filled, steps + ([] if alike else sorting), 2 * n)


def _without_idle_start(
    filled: Sequence[int], steps: Iterable[list[Gate]], n_wires: int
) -> tuple[list[int], list[list[Gate]]]:
    """Leave out the gates that turn known bits into known bits, up to a global phase."""
    bits = [wire in filled for wire in range(n_wires)]
    known = [True] * n_wires
    kept = []
    for step in steps:
        needed = []
        for gate in step:
            a, b = gate.a, gate.b
            if not (known[a] and known[b]) or (gate.rotations and bits[a] != bits[b]):
                known[a] = known[b] = False
                needed.append(gate)
            elif gate.swap:
                bits[a], bits[b] = bits[b], bits[a]
        kept += [needed] if needed else []
    return [wire for wire, bit in enumerate(bits) if bit], kept

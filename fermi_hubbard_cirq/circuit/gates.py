"""Fermionic gates, and how each kind of ansatz gives them their parameters."""

from typing import NamedTuple

from fermi_hubbard_cirq.circuit.network import Move, Network, apply_swaps
from fermi_hubbard_cirq.model.lattice import Lattice


class FermionicGate(NamedTuple):
    """exp(iθ P (a†_a a_b + a†_b a_a) + iφ n_a n_b) on the modes `a < b`.

    θ and φ are the parameters in slots `theta` and `phi`, or zero for None. P is the parity of the
    modes whose bits are set in `unsigned`. It is 1 except in NP's onsite gate, which leaves out the
    Z string between its qubits. On neighbouring wires the gate is the paper's U_NP(θ, φ).
    """

    a: int
    b: int
    theta: int | None
    phi: int | None
    unsigned: int = 0

    def shifted(self, offset: int) -> "FermionicGate":
        """The same gate with its slots `offset` further on."""
        theta, phi = (None if slot is None else slot + offset for slot in (self.theta, self.phi))
        return self._replace(theta=theta, phi=phi)


class Layer(NamedTuple):
    """Steps of moves, each with the gate that it applies. Slots count from the layer's first."""

    steps: list[list[tuple[Move, FermionicGate | None]]]
    parameter_names: list[str]


def parametrise(network: Network, lattice: Lattice, *, shared: bool) -> tuple[Layer, ...]:
    """Follow the modes through one period of `network` and give each term its slots."""
    slots = {name: slot for slot, name in enumerate(network.angles)}
    order = list(network.order)
    layers = []
    for steps in network.period:
        layer = Layer([], list(slots) if shared else [])
        for step in steps:
            gates: list[FermionicGate | None] = []
            for i, j, name, _ in step:
                a, b = sorted((order[i], order[j]))
                if name is None:
                    gates.append(None)
                elif not shared:
                    slot = len(layer.parameter_names)
                    layer.parameter_names.extend(f"{angle}-{a}-{b}" for angle in ("theta", "phi"))
                    skipped = sum(1 << mode for mode in order[i + 1 : j])
                    gates.append(FermionicGate(a, b, slot, slot + 1, skipped))
                elif b - a == lattice.n_sites:
                    gates.append(FermionicGate(a, b, None, slots[name]))
                else:
                    gates.append(FermionicGate(a, b, slots[name], None))
            layer.steps.append(list(zip(step, gates, strict=True)))
            apply_swaps(order, step)
        layers.append(layer)
    return tuple(layers)

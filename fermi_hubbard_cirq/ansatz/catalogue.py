"""The kinds of ansatz and the swap networks that users choose from, and which go together."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from fermi_hubbard_cirq.ansatz.angles import (
    GateMaker,
    number_preserving_gate,
    phased_gate,
    shared_gate,
)
from fermi_hubbard_cirq.circuit.columns import column_network
from fermi_hubbard_cirq.circuit.grouped import grouped_network
from fermi_hubbard_cirq.circuit.network import Network
from fermi_hubbard_cirq.circuit.schedule import ONE_LINE, TWO_LINE
from fermi_hubbard_cirq.circuit.sublattice import (
    check_bipartite,
    one_line_network,
    two_line_network,
)
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.support.errors import InputError, choose

Builder = Callable[[Lattice], Network]


class Kind(NamedTuple):
    """A family of ansatze.

    Attributes:
        gate: Makes each term's gate.
        shares_angles: Whether the terms that the network groups may share an angle.
        conserves_spin: Whether N_up and N_down are each conserved.
        own_steps: These fix the order of the terms, and rule out any other network.
        has_phases: Whether hops have phases, so that equal angles are a poor start.
    """

    gate: GateMaker
    shares_angles: bool = False
    conserves_spin: bool = True
    own_steps: Builder | None = None
    has_phases: bool = False


KINDS = {
    "ehv": Kind(shared_gate, shares_angles=True),
    "hv": Kind(shared_gate, shares_angles=True, own_steps=grouped_network),
    "np": Kind(number_preserving_gate, conserves_spin=False),
    "phased": Kind(phased_gate, has_phases=True),
}
# Each network's orders of terms, the default first. None is the same order on every architecture.
NETWORKS: dict[str, dict[str | None, Builder]] = {
    "columns": {None: column_network},
    "sublattice": {TWO_LINE: two_line_network, ONE_LINE: one_line_network},
}
DEFAULT_NETWORK = "columns"
# For the networks that do not fit every lattice, the check that refuses the others.
_LATTICE_CHECKS: dict[str, Callable[[Lattice], None]] = {"sublattice": check_bipartite}


def networks_for(kind: str, lattice: Lattice | None = None) -> list[str]:
    """The networks that this kind of ansatz can use, on `lattice` if that is given."""
    usable = []
    for network in NETWORKS:
        with suppress(InputError):
            usable.append(read_network(network, kind, lattice))
    return usable


def read_network(network: str, kind: str, lattice: Lattice | None = None) -> str:
    network = choose(network, NETWORKS, "network")
    if KINDS[kind].own_steps and network != DEFAULT_NETWORK:
        takers = " or ".join(name for name in KINDS if not KINDS[name].own_steps)
        raise InputError(
            f"The {kind} ansatz fixes the order of its terms, so it cannot use the {network} "
            f"network. Use the ansatz {takers}, or the {DEFAULT_NETWORK} network."
        )
    if lattice is not None and network in _LATTICE_CHECKS:
        _LATTICE_CHECKS[network](lattice)
    return network


def read_order(order: str | None, network: str) -> str | None:
    if order is None:
        return None
    if None in NETWORKS[network]:
        raise InputError(
            f"The {network} network has one order of terms, so it cannot take the order "
            f"{order!r}. Leave the order out."
        )
    return choose(order, filter(None, NETWORKS[network]), "order of terms")

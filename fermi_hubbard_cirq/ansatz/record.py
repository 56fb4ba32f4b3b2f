"""An ansatz or a circuit as it is stored in run records and manifests."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import (
    MAX_LAYERS,
    Ansatz,
    CircuitLike,
    Pin,
    onsite_layers,
    pinned,
    settled,
    tailored,
    tailoring_of,
)
from fermi_hubbard_cirq.ansatz.catalogue import DEFAULT_NETWORK, KINDS
from fermi_hubbard_cirq.ansatz.start import SOLVED
from fermi_hubbard_cirq.ansatz.tailoring import Pick, Tailoring
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, on_schedule
from fermi_hubbard_cirq.circuit.record import (
    describe_groups,
    describe_pairs,
    describe_schedule,
    describe_start,
    restore_groups,
    restore_pairs,
    restore_schedule,
    restore_start,
)
from fermi_hubbard_cirq.model.document import describe_model, restore_model
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.support.errors import InputError, whole_number

_PICKS = {"hops": True, "densities": False}


def describe_ansatz(ansatz: CircuitLike) -> dict[str, Any]:
    """The `model`, `ansatz`, `n_up` and `n_down` entries of a document.

    The start, the order of terms and the onsite steps are stored with their choices made, so that
    the document means the same state even if the rule for choosing changes.
    """
    entries = _choices(ansatz) if isinstance(ansatz, Ansatz) else _listing(ansatz)
    return {"model": describe_model(ansatz.model), **entries, **ansatz.filling._asdict()}


def _choices(ansatz: Ansatz) -> dict[str, Any]:
    choices: dict[str, Any] = {
        "kind": ansatz.kind,
        "layers": ansatz.layers,
        "start": ansatz.starting_state.name,
        "network": ansatz.network,
        "order": settled(ansatz).order,
    }
    if ansatz.onsite_steps is not None:
        choices["onsite_layers"] = list(onsite_layers(ansatz))
    if pin := pinned(ansatz):
        choices |= describe_start(pin.state)
    if tailoring := tailoring_of(ansatz):
        choices["tailoring"] = describe_tailoring(tailoring)
    return {"ansatz": choices}


def describe_tailoring(tailoring: Tailoring) -> dict[str, Any]:
    """For each layer, the pairs of modes that have a hop and those that have a density gate."""
    picks, layers = sorted(tailoring.picks), range(1, tailoring.layers + 1)
    entry = {
        key: [
            describe_pairs(p[1:3] for p in picks if (p.layer, p.is_hop) == (k, is_hop))
            for k in layers
        ]
        for key, is_hop in _PICKS.items()
    }
    return entry | describe_groups(tailoring.groups)


def with_tailoring(ansatz: Ansatz, entry: Mapping[str, Any]) -> Ansatz:
    picks = [
        Pick(layer, a, b, is_hop)
        for key, is_hop in _PICKS.items()
        for layer, pairs in enumerate(entry[key], start=1)
        for a, b in restore_pairs(pairs)
    ]
    n = ansatz.model.lattice.n_sites
    if not KINDS[ansatz.kind].has_phases or any(p.is_hop and p.a < n <= p.b for p in picks):
        raise InputError("Only a phased ansatz can be tailored, with hops that keep the spin.")
    made = tailored(replace(ansatz, layers=len(entry["hops"])), picks, restore_groups(entry))
    return replace(made, layers=ansatz.layers)


def _listing(circuit: FermionicCircuit) -> dict[str, Any]:
    listing = {**describe_start(circuit.starting_state), **describe_schedule(circuit.schedule)}
    return {"ansatz": None, "circuit": {"layers": circuit.layers, **listing}}


def restore_source(document: Mapping[str, Any]) -> CircuitLike:
    """The inverse of `describe_ansatz`. Damage raises KeyError, TypeError or ValueError."""
    if document["ansatz"] is not None:
        return restore_ansatz(document)
    model, listing = _model(document["model"]), document["circuit"]
    n = model.lattice.n_sites
    layers = whole_number(listing["layers"], "The number of layers", least=0, most=MAX_LAYERS)
    return on_schedule(model, restore_start(listing, n), restore_schedule(listing, n), layers)


def _model(entry: Mapping[str, Any]) -> HubbardModel:
    """A model file may leave out t and u, but a record that does is damaged."""
    return restore_model({**entry, "t": entry["t"], "u": entry["u"]})


def restore_ansatz(document: Mapping[str, Any]) -> Ansatz:
    """`restore_source`, for a document that must hold an ansatz."""
    ansatz = document["ansatz"]
    restored = Ansatz(
        _model(document["model"]),
        ansatz["layers"],
        kind=ansatz["kind"],
        filling=(document["n_up"], document["n_down"]),
        start=ansatz["start"],
        network=ansatz.get("network", DEFAULT_NETWORK),
        order=ansatz.get("order"),
        onsite_steps=list(ansatz["onsite_layers"]) if "onsite_layers" in ansatz else None,
    )
    if restored != settled(restored):
        raise InputError(f"It does not give the {restored.network} network's order of terms.")
    if "tailoring" in ansatz:
        restored = with_tailoring(restored, ansatz["tailoring"])
    if restored.start not in SOLVED:
        return restored
    state = restore_start(ansatz, restored.model.lattice.n_sites)._replace(name=restored.start)
    if state.filling != restored.filling:
        raise InputError(f"Its orbitals hold {state.filling}, not {restored.filling}.")
    return replace(restored, _pin=Pin(restored.model, state))

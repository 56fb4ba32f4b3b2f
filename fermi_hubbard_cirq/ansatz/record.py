"""An ansatz as it is stored in run records and manifests."""

from collections.abc import Mapping
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, settled
from fermi_hubbard_cirq.ansatz.catalogue import DEFAULT_NETWORK
from fermi_hubbard_cirq.model.document import describe_model, restore_model
from fermi_hubbard_cirq.support.errors import InputError


def describe_ansatz(ansatz: Ansatz) -> dict[str, Any]:
    """The `model`, `ansatz`, `n_up` and `n_down` entries of a document.

    The start and the order of terms are stored with their choices made, so that the document means
    the same state even if the rule for choosing changes.
    """
    return {
        "model": describe_model(ansatz.model),
        "ansatz": {
            "kind": ansatz.kind,
            "layers": ansatz.layers,
            "start": ansatz.starting_state.name,
            "network": ansatz.network,
            "order": settled(ansatz).order,
        },
        "n_up": ansatz.filling.n_up,
        "n_down": ansatz.filling.n_down,
    }


def restore_ansatz(document: Mapping[str, Any]) -> Ansatz:
    """The inverse of `describe_ansatz`. Damage raises KeyError, TypeError or InputError."""
    model, ansatz = document["model"], document["ansatz"]
    restored = Ansatz(
        # A model file may leave these out, but a record that does is damaged.
        restore_model({**model, "t": model["t"], "u": model["u"]}),
        ansatz["layers"],
        kind=ansatz["kind"],
        filling=(document["n_up"], document["n_down"]),
        start=ansatz["start"],
        network=ansatz.get("network", DEFAULT_NETWORK),
        order=ansatz.get("order"),
    )
    if restored != settled(restored):
        raise InputError(f"It does not give the {restored.network} network's order of terms.")
    return restored

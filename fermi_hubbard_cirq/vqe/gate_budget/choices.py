"""What a gate budget chooses before it knows the hardware: the kind, the network and the starts."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.linalg

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, gated_terms, schedule
from fermi_hubbard_cirq.ansatz.catalogue import ANY_TERMS, KINDS, NETWORKS, networks_for
from fermi_hubbard_cirq.ansatz.start import MEAN_FIELD
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.mean_field import mean_field
from fermi_hubbard_cirq.simulation.backend import sector_of
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.vqe.simulators import AUTO, FEWEST_AMPLITUDES_FOR_WICK, SIMULATORS

MAX_SITES = 144
# Enough layers to compare networks and architectures by. The search sets the real number.
TYPICAL_LAYERS = 3


def outline(model: HubbardModel, choices: Mapping[str, Any], backend: str) -> Ansatz:
    """The ansatz with the user's `choices`, and otherwise those that make the most of a gate."""
    if model.lattice.n_sites > MAX_SITES:
        raise TooLargeError(
            f"--max-gates takes up to {MAX_SITES} sites, not {model.lattice.n_sites:,}. Choose the "
            "circuit yourself, with --ansatz phased --start neel --onsite-steps 1."
        )
    defaults = {"kind": "phased", "start": "neel", "layers": TYPICAL_LAYERS}
    if "order" in choices:
        defaults["network"] = ANY_TERMS
    ansatz = Ansatz(model, **{**defaults, **choices})
    is_large = sector_of(ansatz).size > FEWEST_AMPLITUDES_FOR_WICK and ansatz.conserves_spin
    needs_one_step = is_large if backend == AUTO else not SIMULATORS[backend].has_states
    if needs_one_step and "onsite_steps" not in choices:
        ansatz = replace(ansatz, onsite_steps=1)
    if "network" in choices:
        return ansatz
    return min(on_each_network(ansatz, choices.get("order")), key=_meetings)


def on_each_network(ansatz: Ansatz, order: str | None) -> list[Ansatz]:
    """Those worth a try that have this order of terms. The paper's is last, to lose a tie."""
    names = networks_for(ansatz.kind, gated_terms(ansatz.model, ansatz.onsite_steps))
    if all(None in NETWORKS[name] for name in names):
        names.append(ANY_TERMS)  # as on a ring of odd length
    found = []
    for name in reversed(names):
        with suppress(InputError):
            found.append(replace(ansatz, network=name, order=order))
    return found


def _meetings(ansatz: Ansatz) -> int:
    whole = ansatz if ansatz.onsite_steps is None else replace(ansatz, onsite_steps=(1,))
    return sum(map(len, schedule(whole).period[0].steps))


def starts_for(ansatz: Ansatz) -> list[str]:
    """Néel, the basis state nearest to mean field if that is another, and whole determinants."""
    lattice = ansatz.model.lattice
    # Column pivoting picks the sites on which the orbitals have nearly the largest determinant.
    spins = (
        scipy.linalg.qr(np.round(rows, 9), pivoting=True)[2][: len(rows)] if len(rows) else ()
        for rows in mean_field(ansatz.model, ansatz.filling).orbitals
    )
    listing = "/".join("+".join("{},{}".format(*lattice.sites[s]) for s in spin) for spin in spins)
    neel, nearest = (replace(ansatz, start=start) for start in ("neel", f"sites:{listing}"))
    own, other = neel.starting_state, nearest.starting_state
    is_same = any(all(map(np.array_equal, own[:2], pair)) for pair in (other[:2], other[1::-1]))
    papers = [] if KINDS[ansatz.kind].has_phases else ["free"]
    return ["neel", *([] if is_same else [nearest.start]), *papers, MEAN_FIELD]

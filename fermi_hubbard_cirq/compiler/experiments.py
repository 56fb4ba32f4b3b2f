"""The mitigation steps, and the names of the circuits that they need."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.encodings.catalogue import ENCODINGS
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER
from fermi_hubbard_cirq.model.hubbard import terms_of
from fermi_hubbard_cirq.support.errors import InputError, choose

if TYPE_CHECKING:
    import cirq

POSTSELECT, READOUT, TIME_REVERSAL, TFLO = STEPS = (
    "postselect",
    "readout",
    "time-reversal",
    "tflo",
)
_OTHER_NAMES = {"postselection": POSTSELECT, "error-detection": POSTSELECT}
# The circuits that put every qubit in one state, to see how often it is misread.
READOUT_CIRCUITS = ("readout-0", "readout-1")
TRAINING_CIRCUITS = 16

StepsLike = str | Sequence[str]


def read_steps(steps: StepsLike | None) -> tuple[str, ...]:
    """Read `all`, `none` or some of `STEPS`. They always apply in the order of `STEPS`."""
    if not isinstance(steps, str | Sequence | None):
        raise InputError(f"List the mitigation steps, such as 'postselect,tflo', not {steps!r}.")
    text = steps if isinstance(steps, str) else ",".join(map(str, steps or ()))
    words = [word for word in re.split(r"[,;+]", text) if word.strip()]
    words = [_OTHER_NAMES.get(word.strip().casefold(), word) for word in words]
    names = {choose(word, [*STEPS, "all", "none"], "mitigation step") for word in words}
    return tuple(step for step in STEPS if names & {step, "all"})


def valid_steps(
    circuit: FermionicCircuit, steps: Sequence[str], encoding: str = JORDAN_WIGNER
) -> tuple[tuple[str, ...], list[str]]:
    """The steps that hold for this circuit, and a note on any that does not.

    Negating θ, φ and χ conjugates every gate that has no fixed phase. That conjugates the state if
    the start is real, and the conjugate state has the same energy if H is real.
    """
    gates = (gate for layer in circuit.schedule.period for gate in layer.gates)
    is_real = terms_of(circuit.model).is_real and circuit.starting_state.is_real
    reasons = {}
    if not is_real or any(gate.phase for gate in gates):
        reasons[TIME_REVERSAL] = (
            "The Hamiltonian, the start or a fixed phase is not real, so the circuit at -θ has "
            "another energy."
        )
    if encoding != JORDAN_WIGNER:
        reasons[READOUT] = f"It corrects single bits, and the {encoding} encoding reads parities."
        if not ENCODINGS[encoding].has_free_phases:
            reasons[TFLO] = f"In the {encoding} encoding its circuits would have more gates."
    notes = [f"The step {step} was left out. {reasons[step]}" for step in steps if step in reasons]
    return tuple(step for step in steps if step not in reasons), notes


def circuit_names(settings: Sequence[str], steps: Sequence[str]) -> list[str]:
    """The circuits that one mitigated estimate runs, with the ansatz's own settings first."""
    points = [None, *range(TRAINING_CIRCUITS * (TFLO in steps))]
    directions = (False, True) if TIME_REVERSAL in steps else (False,)
    prefixes = [prefix_of(point, reverse=reverse) for point in points for reverse in directions]
    names = [prefix + setting for prefix in prefixes for setting in settings]
    return [*names, *READOUT_CIRCUITS] if READOUT in steps else names


def readout_circuits(qubits: Sequence["cirq.GridQubit"]) -> dict[str, "cirq.Circuit"]:
    import cirq

    # Both have a gate on every qubit, so that their errors differ only by the state.
    gates = (cirq.PhasedXZGate(x_exponent=x, z_exponent=0, axis_phase_exponent=0) for x in (0, 1))
    measure = cirq.Moment(cirq.measure(*qubits, key=MEASUREMENT_KEY))
    return {
        name: cirq.Circuit(cirq.Moment(gate.on_each(qubits)), measure)
        for name, gate in zip(READOUT_CIRCUITS, gates, strict=True)
    }


def prefix_of(training: int | None, *, reverse: bool) -> str:
    """The prefix for the ansatz itself (None) or a training circuit, at θ or at -θ."""
    name = "" if training is None else f"tflo-{training + 1:02}-"
    return f"{name}reversed-" if reverse else name

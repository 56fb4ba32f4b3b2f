"""The descents that a run makes: one for each number of layers, starting state and start."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.start import determinant_name
from fermi_hubbard_cirq.model.orbitals import free_degeneracy, free_determinants
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.vqe.options import Options
from fermi_hubbard_cirq.vqe.search.starts import INITIALS, grown, shaken

DEFAULT_MAX_LAYERS = 40
MAX_DETERMINANTS = 100
MAX_TRIALS = 100_000
GIVEN = "given"
_FROM_SHORTER = {"grown": grown, "shaken": shaken}


class Attempt(NamedTuple):
    """A descent to be made. `initial` names where its angles come from."""

    layers: int
    start: str
    initial: str

    def of(self, ansatz: Ansatz) -> Ansatz:
        return replace(ansatz, layers=self.layers, start=self.start)


class Trial(NamedTuple):
    """A descent that was made, and why it ended."""

    layers: int
    start: str
    initial: str
    steps: int
    ended: str
    energy: float
    fidelity: float | None
    parameters: Sequence[float]


def determinants(ansatz: Ansatz) -> list[str]:
    """The start for each determinant of the free ground state."""
    count = free_degeneracy(ansatz.model, ansatz.filling)
    if count > MAX_DETERMINANTS:
        raise TooLargeError(
            f"The free ground state has {count:,} determinants, past the limit of "
            f"{MAX_DETERMINANTS} for --degenerate. Use --start perturbed, or name one."
        )
    return [determinant_name(d) for d in free_determinants(ansatz.model, ansatz.filling)]


def plan_attempts(ansatz: Ansatz, options: Options, default_initial: str) -> list[Attempt]:
    """In order of layers. A search for a target fidelity stops at the first that reaches it."""
    first = last = ansatz.layers
    initial = GIVEN if isinstance(options.initial, tuple) else options.initial or default_initial
    if options.target_fidelity:
        last = options.max_layers or max(DEFAULT_MAX_LAYERS, first)
        if last < first:
            raise InputError(f"--max-layers {last} is below --layers {first}. Raise it.")
    elif options.grow:
        given = len(options.initial or ()) if initial == GIVEN else 0
        first = min(given // replace(ansatz, layers=1).n_parameters + 1, last)
    starts = determinants(ansatz) if options.degenerate == "each" else [ansatz.start]
    if (last - first + 1) * len(starts) * (options.restarts + 1) > MAX_TRIALS:
        raise TooLargeError(
            f"That is more descents than the limit of {MAX_TRIALS:,}. Ask for less."
        )
    at_first = [initial, *["random"] * options.restarts]
    later = ["grown"] if options.grow or initial == GIVEN else ["grown", initial]
    later += islice(cycle(("shaken", "grown", "random")), options.restarts)
    return [
        Attempt(layers, start, origin)
        for layers in range(first, last + 1)
        for start in starts
        for origin in (at_first if layers == first else later)
    ]


def initial_angles(
    attempt: Attempt,
    ansatz: Ansatz,
    options: Options,
    done: Sequence[Trial],
    rng: np.random.Generator,
) -> np.ndarray:
    if attempt.initial in _FROM_SHORTER:
        shorter = [t for t in done if (t.layers + 1, t.start) == (attempt.layers, attempt.start)]
        best = min(shorter, key=lambda trial: trial.energy)
        return _FROM_SHORTER[attempt.initial](best.parameters, ansatz, rng)
    if isinstance(options.initial, tuple) and attempt.initial == GIVEN:
        return grown(options.initial, ansatz, rng)
    return INITIALS[attempt.initial](ansatz, rng)


def reached(trial: Trial, options: Options) -> bool:
    target = options.target_fidelity
    return target is not None and trial.fidelity is not None and trial.fidelity >= target


def best_trial(trials: Sequence[Trial], options: Options, *, finished: bool) -> Trial:
    """The one that reached the target, or else the lowest in energy.

    A finished run that grew to a given number of layers ends with that many.
    """
    if reached(trials[-1], options):
        return trials[-1]
    if finished and not options.target_fidelity:
        trials = [trial for trial in trials if trial.layers == trials[-1].layers]
    return min(trials, key=lambda trial: trial.energy)

"""The plan for one ansatz: a descent for each number of layers, starting state and first angles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.vqe.evaluation.superposition import determinants
from fermi_hubbard_cirq.vqe.options import Options
from fermi_hubbard_cirq.vqe.results.trial import Trial
from fermi_hubbard_cirq.vqe.search.plan import Attempt
from fermi_hubbard_cirq.vqe.starts import INITIALS, grown, shaken

DEFAULT_MAX_LAYERS = 40
MAX_TRIALS = 100_000
GIVEN = "given"
_FROM_SHORTER = {"grown": grown, "shaken": shaken}


class _Entry(NamedTuple):
    layers: int
    start: str
    initial: str


class LayeredPlan:
    """In order of layers. A search for a target fidelity stops at the first that reaches it."""

    def __init__(self, ansatz: Ansatz, options: Options, default_initial: str) -> None:
        self._ansatz, self._options = ansatz, options
        self._given = options.initial if isinstance(options.initial, tuple) else None
        self._initial = GIVEN if self._given is not None else options.initial or default_initial
        starts = determinants(ansatz) if options.degenerate == "each" else [ansatz.start]
        sizes = self._sizes()
        if len(sizes) * len(starts) * (options.restarts + 1) > MAX_TRIALS:
            raise TooLargeError(
                f"That is more descents than the limit of {MAX_TRIALS:,}. Ask for less."
            )
        self._entries = [
            _Entry(layers, start, initial)
            for layers in sizes
            for start in starts
            for initial in self._initials(is_first=layers == sizes[0])
        ]
        self.descents = len(self._entries)
        self.largest = self.ansatz_of(self._entries[-1])

    def next(self, done: Sequence[Trial]) -> Attempt | None:
        if len(done) == self.descents or (done and self._reached(done[-1])):
            return None
        entry = self._entries[len(done)]
        return Attempt(self.ansatz_of(entry), entry.initial, partial(self._angles, entry, done))

    def best(self, done: Sequence[Trial], *, finished: bool) -> Trial:
        """The one that reached the target, or else the lowest in energy.

        A finished run that grew to a given number of layers ends with that many.
        """
        if self._reached(done[-1]):
            return done[-1]
        if finished and not self._options.target_fidelity:
            done = [trial for trial in done if trial.layers == done[-1].layers]
        return min(done, key=lambda trial: trial.energy)

    def ansatz_of(self, trial: Trial | _Entry) -> Ansatz:
        return replace(self._ansatz, layers=trial.layers, start=trial.start)

    def notes(self, done: Sequence[Trial]) -> list[str]:
        target = self._options.target_fidelity
        if target and not self._reached(done[-1]):
            return [
                f"Fidelity {target:g} was not reached with up to {self.largest.layers} layers. "
                "Try --max-layers, --restarts or --max-steps."
            ]
        return []

    def _sizes(self) -> Sequence[int]:
        options, layers = self._options, self._ansatz.layers
        if options.target_fidelity:
            last = options.max_layers or max(DEFAULT_MAX_LAYERS, layers)
            if last < layers:
                raise InputError(f"--max-layers {last} is below --layers {layers}. Raise it.")
            return range(layers, last + 1)
        if options.grow:
            given = len(self._given or ()) // replace(self._ansatz, layers=1).n_parameters
            return range(min(given + 1, layers), layers + 1)
        return [layers]

    def _initials(self, *, is_first: bool) -> list[str]:
        options, initial = self._options, str(self._initial)
        if is_first:
            return [initial, *["random"] * options.restarts]
        afresh = [] if options.grow or initial == GIVEN else [initial]
        return ["grown", *afresh, *islice(cycle(("shaken", "grown", "random")), options.restarts)]

    def _angles(self, entry: _Entry, done: Sequence[Trial], rng: np.random.Generator) -> np.ndarray:
        ansatz = self.ansatz_of(entry)
        if entry.initial in _FROM_SHORTER:
            shorter = [t for t in done if (t.layers + 1, t.start) == (entry.layers, entry.start)]
            best = min(shorter, key=lambda trial: trial.energy)
            return _FROM_SHORTER[entry.initial](best.parameters, ansatz, rng)
        if entry.initial == GIVEN:
            return grown(self._given or (), ansatz, rng)
        return INITIALS[entry.initial](ansatz, rng)

    def _reached(self, trial: Trial) -> bool:
        target = self._options.target_fidelity
        return target is not None and trial.fidelity is not None and trial.fidelity >= target

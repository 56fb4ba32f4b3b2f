"""The plan for one ansatz: a descent for each number of layers, starting state and first angles.

Left to itself, it searches: each number of layers gets every named start, and the best of the size
before. A descent there depends on nothing that a shorter run or a lone descent would not have, so
the search repeats those runs, and cannot end above them.
"""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.vqe.evaluation.superposition import determinants
from fermi_hubbard_cirq.vqe.options import CUSTOM, Options
from fermi_hubbard_cirq.vqe.results.trial import Trial
from fermi_hubbard_cirq.vqe.search.plan import Attempt
from fermi_hubbard_cirq.vqe.starts import (
    INITIALS,
    distinct_initials,
    grown,
    layers_with,
    padded,
    shaken,
)

DEFAULT_MAX_LAYERS = 40
MAX_TRIALS = 100_000
GIVEN, GIVEN_GROWN, ZEROS, PADDED = "given", "given-grown", "zeros", "padded"
_FROM_SHORTER = {"grown": grown, "shaken": shaken, PADDED: padded}
# Every start at every size up to L takes time in proportion to L³ times the work of one layer,
# since the steps of a descent grow with its layers too. These limits hold that to a few minutes.
_MOST_WORK, _MOST_LAYERS_IN_FULL = 1e9, 20


class _Entry(NamedTuple):
    layers: int
    start: str
    initial: str
    repeat: int


class LayeredPlan:
    """In order of layers. A search for a target fidelity stops at the first that reaches it.

    `amplitudes` are those of the simulator, and `default_initial` is the optimiser's own start.
    """

    def __init__(
        self, ansatz: Ansatz, options: Options, default_initial: str, amplitudes: float
    ) -> None:
        self._ansatz, self._options = ansatz, options
        self._given = options.initial if isinstance(options.initial, tuple) else ()
        named = options.initial or default_initial
        self._initial = GIVEN if isinstance(options.initial, tuple) else str(named)
        starts = [ansatz.start] if options.degenerate == "one" else determinants(ansatz)
        work = amplitudes * ansatz.model.lattice.n_sites * len(starts)
        self._in_full = max(min(int((_MOST_WORK / work) ** (1 / 3)), _MOST_LAYERS_IN_FULL), 1)
        entries = self._every_entry(starts if options.degenerate == "each" else [ansatz.start])
        self._entries = list(islice(entries, MAX_TRIALS + 1))
        self.descents = len(self._entries)
        if self.descents > MAX_TRIALS:
            raise TooLargeError(
                f"That is more descents than the limit of {MAX_TRIALS:,}. Ask for less."
            )
        self.largest = self.ansatz_of(self._entries[-1])

    def next(self, done: Sequence[Trial]) -> Attempt | None:
        if len(done) == self.descents or (done and self._reached(done[-1])):
            return None
        entry = self._entries[len(done)]
        return Attempt(
            self.ansatz_of(entry),
            entry.initial,
            partial(self._angles, entry, done),
            seed=self._seed(entry) if self._options.searches else None,
            keeps_start=entry.initial in (ZEROS, PADDED)
            or (entry.initial == GIVEN and self._adds_layers(entry.layers)),
        )

    def best(self, done: Sequence[Trial], *, finished: bool) -> tuple[Ansatz, Trial]:
        """The one that reached the target, or else the lowest in energy.

        A finished run that grew to a given number of layers ends with that many.
        """
        if self._reached(done[-1]):
            done = done[-1:]
        elif finished and not self._options.target_fidelity:
            done = [trial for trial in done if trial.layers == done[-1].layers]
        best = min(done, key=lambda trial: trial.energy)
        return self.ansatz_of(best), best

    def ansatz_of(self, trial: Trial | _Entry) -> Ansatz:
        return replace(self._ansatz, layers=trial.layers, start=trial.start)

    def notes(self, done: Sequence[Trial]) -> list[str]:
        target, layers = self._options.target_fidelity, self.largest.layers
        if target and not self._reached(done[-1]):
            return [
                f"Fidelity {target:g} was not reached with up to {layers} layers. "
                "Try --max-layers, --restarts or --max-steps."
            ]
        if self._passes_through_sizes and layers > self._in_full + 1:
            return [
                f"To save time, the search only grew the circuit between {self._in_full} and "
                f"{layers} layers. A run with a number in between tries more, and may end lower."
            ]
        return []

    @property
    def _passes_through_sizes(self) -> bool:
        """A caller's own optimiser may be tied to the number of angles, as by its bounds."""
        options = self._options
        asked_to_grow = options.grow or options.target_fidelity
        return options.searches and options.optimizer != CUSTOM and not asked_to_grow

    def _every_entry(self, starts: Sequence[str]) -> Iterator[_Entry]:
        for index, layers in enumerate(self._sizes()):
            for start in starts:
                repeats = Counter[str]()
                for initial in self._later(layers) if index else self._first(layers):
                    yield _Entry(layers, start, initial, repeats[initial])
                    repeats[initial] += 1

    def _sizes(self) -> Sequence[int]:
        options, layers = self._options, self._ansatz.layers
        if options.target_fidelity:
            last = options.max_layers or max(DEFAULT_MAX_LAYERS, layers)
            if last < layers:
                raise InputError(f"--max-layers {last} is below --layers {layers}. Raise it.")
            return range(layers, last + 1)
        if options.grow:
            given = layers_with(len(self._given), self._ansatz)
            return range(min(given + 1, layers), layers + 1)
        shorter = range(1, min(layers, DEFAULT_MAX_LAYERS)) if self._passes_through_sizes else ()
        return [*shorter, layers]

    def _first(self, layers: int) -> list[str]:
        afresh = [*self._named(), ZEROS] if self._options.searches and layers else [self._initial]
        # New layers at zero keep the given state, which may be a stationary point.
        nearby = [GIVEN_GROWN] * self._adds_layers(layers)
        return [*afresh, *nearby, *["random"] * self._options.restarts]

    def _adds_layers(self, layers: int) -> bool:
        """Whether exact descents take the given angles to a circuit with more."""
        is_shorter = layers_with(len(self._given), self._ansatz) < layers
        descends = self._options.shots is None and self._options.max_steps != 0
        return self._initial == GIVEN and is_shorter and descends

    def _later(self, layers: int) -> list[str]:
        options, is_cheap = self._options, layers <= self._in_full
        restarts = islice(cycle(("shaken", "grown", "random")), options.restarts)
        if self._passes_through_sizes:
            in_full = is_cheap or layers == self._ansatz.layers
            return ["grown", PADDED, *self._named(), *restarts] if in_full else ["grown"]
        if options.grow or self._initial == GIVEN:
            return ["grown", *restarts]
        afresh = self._named() if options.searches and is_cheap else [self._initial]
        return ["grown", *afresh, *restarts]

    def _named(self) -> list[str]:
        return distinct_initials(self._ansatz)

    def _seed(self, entry: _Entry) -> tuple[int, ...]:
        """A named start draws what it would in a run of its own."""
        seed = self._options.seed or 0
        if entry.initial in INITIALS and not entry.repeat:
            return (seed,)
        return seed, entry.layers, zlib.crc32(entry.initial.encode()), entry.repeat

    def _angles(self, entry: _Entry, done: Sequence[Trial], rng: np.random.Generator) -> np.ndarray:
        ansatz = self.ansatz_of(entry)
        if entry.initial in INITIALS:
            return INITIALS[entry.initial].angles(ansatz, rng)
        if entry.initial in (GIVEN, GIVEN_GROWN):
            # With nothing to add they differ only by a draw, on which recorded seeds rely.
            pads = entry.initial == GIVEN and len(self._given) < ansatz.n_parameters
            return (padded if pads else grown)(self._given, ansatz, rng)
        if entry.initial == ZEROS:
            return np.zeros(ansatz.n_parameters)
        shorter = [t for t in done if t.layers < entry.layers and t.start == entry.start]
        best = min(shorter, key=lambda trial: (-trial.layers, trial.energy))
        return _FROM_SHORTER[entry.initial](best.parameters, ansatz, rng)

    def _reached(self, trial: Trial) -> bool:
        target = self._options.target_fidelity
        return target is not None and trial.fidelity is not None and trial.fidelity >= target

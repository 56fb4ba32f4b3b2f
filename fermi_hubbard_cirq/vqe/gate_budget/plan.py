"""The descents of a search within a gate budget.

Each start gets the most layers that fit. The best of them is tried with its onsite steps moved, and
with more layers than fit, which are then pruned. Where time allows, the pruned gates grow back and
are pruned again. Shorter circuits are tried too, to show what the gates buy. If none beats mean
field, another network may prepare a determinant for less.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, onsite_layers, untailored
from fermi_hubbard_cirq.ansatz.catalogue import KINDS
from fermi_hubbard_cirq.ansatz.seeding import seeded
from fermi_hubbard_cirq.ansatz.start import is_basis_state
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.model.mean_field import mean_field
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.vqe.evaluation.engine import Engine
from fermi_hubbard_cirq.vqe.gate_budget.choices import starts_for
from fermi_hubbard_cirq.vqe.gate_budget.draft import Draft
from fermi_hubbard_cirq.vqe.gate_budget.family import MOST_LAYERS, families
from fermi_hubbard_cirq.vqe.gate_budget.pruning import FALLING, Pruning
from fermi_hubbard_cirq.vqe.optimizers.base import Optimizer
from fermi_hubbard_cirq.vqe.results.trial import Trial
from fermi_hubbard_cirq.vqe.search.plan import Attempt
from fermi_hubbard_cirq.vqe.starts import INITIALS, layers_with

FRESH, GIVEN, REGROWN, SHAKEN, POLISHED = "random", "given", "regrown", "shaken", "polished"
KEPT = "kept"  # the given circuit with no gates added, so that a seeded search cannot end above it

_ITERATIONS, _POLISHES, _SHORTER = 500, 12, 3
# Work is the simulator's amplitudes times sites and layers, and this much pays for one more try.
_WORK_FOR_TRIES, _MOST_TRIES = 2e7, 12
_TERM, _EXTRA, _ONSITE = 0.1, 0.01, -0.5  # first angles
_SHAKE = 0.1
# In the model's unit. The tries end once so many in a row have made no progress.
_SAME_ENERGY, _PROGRESS, _PATIENCE = 1e-7, 1e-3, 5


class _Entry(NamedTuple):
    """A descent: its ansatz before any tailoring, and the number of the one that it follows."""

    design: Ansatz
    initial: str = FRESH
    parent: int | None = None


class BudgetPlan:
    """`engine.ansatz` has the choices that stay: those that its options call fixed, and more."""

    def __init__(self, engine: Engine) -> None:
        options, outline = engine.options, engine.ansatz
        self._engine, self._options = engine, options
        self._limit, self._tailors = options.max_gates or 0, KINDS[outline.kind].has_phases
        self._scale = energy_scale(outline.model)
        self._draft = cache(partial(Draft, gateset=engine.gateset, count=engine.gates))
        starts = [outline.start] if "start" in options.fixed else starts_for(outline)
        self._families = families(engine, starts, self._draft)
        if (family := next((each for each in self._families if each.fitting), None)) is None:
            raise self._refusal()
        self._family, self._outline, self._fitting = family, family.outline, family.fitting
        start, layers = max(self._fitting.items(), key=lambda item: item[1])
        work = engine.simulator.amplitudes(outline) * outline.model.lattice.n_sites * (layers + 1)
        self._tries = min(int(_WORK_FOR_TRIES / work), _MOST_TRIES) + options.restarts
        self.largest = self._family.design(start, max(self._deeper(layers), default=layers))
        engine.simulator.require(self.largest, options.needs)
        self.descents = len(starts) * (len(INITIALS) + 1) + 2 * (_SHORTER + 4) + self._tries + 1

    def next(self, done: Sequence[Trial]) -> Attempt | None:
        entry = next(islice(self._entries(done), len(done), None), None)
        if entry is None:
            return None
        seed, angles = (self._options.seed or 0, len(done)), partial(self._angles, entry, done)
        if not self._tailors:
            gates = self._engine.gates(entry.design)
            return Attempt(entry.design, entry.initial, angles, seed, gates=lambda _: gates)
        draft, polishes = self._draft(entry.design), _POLISHES * (entry.initial == POLISHED)
        pruning = Pruning(draft, self._limit, self._options.max_steps or _ITERATIONS, polishes)
        first = draft.kept(angles(np.random.default_rng(seed)))
        return Attempt(
            draft.whole,
            entry.initial,
            angles,
            seed,
            optimizer=Optimizer(pruning.descend, needs_gradient=True),
            max_steps=pruning.steps(first),
            gates=lambda end: draft.finished(draft.kept(end))[0],
        )

    def best(self, done: Sequence[Trial], *, finished: bool) -> tuple[Ansatz, Trial]:
        if finished and not any(map(self._fits, done)):
            raise self._refusal()
        index = self._lowest(done)
        design, trial = self._entry(done, index).design, done[index]
        if not self._tailors:
            return design, trial
        draft = self._draft(design)
        _, ansatz = draft.finished(draft.kept(np.array(trial.parameters)))
        angles = seeded(draft.whole, trial.parameters, ansatz)
        return ansatz, trial._replace(parameters=angles.tolist())

    def notes(self, done: Sequence[Trial]) -> list[str]:
        ansatz, best = self.best(done, finished=True)
        notes = list(ansatz.notes)
        if best.ended == FALLING:
            notes.append("The energy was still falling slowly at the end. Raise --max-steps.")
        if (
            ansatz.layers == max(self._fitting.values()) == MOST_LAYERS
            and "layers" not in self._options.fixed
        ):
            notes.append(
                f"The budget would pay for more than {MOST_LAYERS} layers, where the search "
                "stops. Give --layers for more."
            )
        return notes

    def _entries(self, done: Sequence[Trial]) -> Iterator[_Entry]:
        """In order. Each is chosen from the results of those before it alone."""
        made: list[_Entry] = []
        for stage in (self._first, self._moved, self._resized):
            for entry in stage(made, done[: len(made)]):
                if entry not in made:
                    made.append(entry)
                    yield entry
        best, in_vain = self._lowest(done[: len(made)]), 0
        for number in range(self._tries):
            if in_vain >= _PATIENCE and number >= self._options.restarts:
                break
            made.append(self._again(made, done, best, in_vain))
            yield made[-1]
            before, best = done[best].energy, self._lowest(done[: len(made)])
            in_vain = 0 if before - done[best].energy > _PROGRESS * self._scale else in_vain + 1
        for entry in self._elsewhere(done[best]):
            made.append(entry)
            yield entry
        if self._tailors:
            best = self._lowest(done[: len(made)])
            yield _Entry(made[best].design, POLISHED, best)

    def _first(self, made: list[_Entry], done: Sequence[Trial]) -> list[_Entry]:
        initial = self._options.initial
        if isinstance(initial, tuple):
            outline, layers = untailored(self._outline), self._fitting[self._outline.start]
            own = layers_with(len(initial), self._outline)
            sizes = [max(size, own) for size in (layers, *self._deeper(layers)[:1])]
            grown = [_Entry(replace(outline, layers=size), GIVEN) for size in sizes]
            size = outline.layers if "layers" in self._options.fixed else own
            return [_Entry(replace(outline, layers=size), KEPT)] * self._tailors + grown
        designs = [self._family.design(start, layers) for start, layers in self._fitting.items()]
        if "layers" not in self._options.fixed:  # a determinant alone may be all that is needed
            designs += [self._family.design(s, 0) for s in self._fitting if not is_basis_state(s)]
        return [_Entry(design, name) for design in designs for name in self._initials(design)]

    def _moved(self, made: list[_Entry], done: Sequence[Trial]) -> list[_Entry]:
        """The onsite steps a layer earlier, and a layer later."""
        if self._outline.onsite_steps is None or "onsite_layers" in self._options.fixed:
            return []
        designs = (
            replace(design, onsite_steps=steps)
            for design, shift in product(self._finalists(made, done), (-1, 1))
            if (steps := tuple(layer + shift for layer in onsite_layers(design)))
            and steps[0] >= 1
            and steps[-1] <= design.layers
        )
        return [_Entry(each, self._initials(each)[0]) for each in designs]

    def _resized(self, made: list[_Entry], done: Sequence[Trial]) -> list[_Entry]:
        """Fewer layers and more, with as many after the onsite steps as did best."""
        designs = []
        for best in [] if "layers" in self._options.fixed else self._finalists(made, done):
            layers = self._fitting[best.start]
            shorter = sorted({round(layers * k / (_SHORTER + 1)) for k in range(1, _SHORTER + 1)})
            sizes = [*(size for size in shorter if 0 < size < layers), *self._deeper(layers)]
            designs += [self._family.design(best.start, size, like=best) for size in sizes]
        return [_Entry(each, self._initials(each)[0]) for each in designs]

    def _elsewhere(self, best: Trial) -> list[_Entry]:
        """Unless `best` beats mean field, the whole determinants on the other networks."""
        level = mean_field(self._outline.model, self._outline.filling).energy
        if self._fits(best) and best.energy < level - _PROGRESS * self._scale:
            return []
        is_fixed = "layers" in self._options.fixed
        designs = [
            family.design(start, size)
            for family in self._families
            if family is not self._family
            for start, layers in family.fitting.items()
            if not is_basis_state(start)
            for size in sorted({layers, layers * is_fixed, *self._deeper(layers)[:1]})
        ]
        return [_Entry(each, self._initials(each)[0]) for each in designs]

    def _finalists(self, made: list[_Entry], done: Sequence[Trial]) -> list[Ansatz]:
        """The best design and the best from a basis state, all of whose gates can be pruned."""
        ranked = [made[k].design for k in sorted(range(len(done)), key=lambda k: done[k].energy)]
        from_basis = next((each for each in ranked if is_basis_state(each.start)), ranked[0])
        return list(dict.fromkeys([ranked[0], from_basis]))

    def _again(self, made: list[_Entry], done: Sequence[Trial], best: int, in_vain: int) -> _Entry:
        """Give the best pruned circuit its gates back. If that was no help, prune a new one."""
        if not self._tailors:
            return _Entry(made[best].design)
        fitting = (k for k in range(len(made)) if self._fits(done[k]))
        if not (pruned := [k for k in fitting if not all(done[k].parameters)]):
            return _Entry(made[best].design, SHAKEN, best)
        lowest = min(pruned, key=lambda k: done[k].energy)
        if in_vain % 2:
            return _Entry(made[lowest].design, self._initials(made[lowest].design)[0])
        parent = len(made) - 1 if in_vain else lowest
        return _Entry(made[parent].design, REGROWN, parent)

    def _entry(self, done: Sequence[Trial], index: int) -> _Entry:
        return next(islice(self._entries(done), index, None))

    def _initials(self, design: Ansatz) -> list[str]:
        if isinstance(self._options.initial, str):
            return [self._options.initial]
        named = [name for name, initial in INITIALS.items() if initial.applies(design)]
        return [FRESH] if self._tailors or not design.layers else named

    def _deeper(self, layers: int) -> list[int]:
        """The numbers of layers to prune."""
        if not self._tailors or "layers" in self._options.fixed or layers == MOST_LAYERS:
            return []
        is_small = self._tries > 0 and self._outline.onsite_steps is None
        return [layers + 1, layers + 2] if is_small else [layers + 1]

    def _refusal(self) -> InputError:
        is_fixed = "layers" in self._options.fixed and not self._tailors
        layers = self._engine.ansatz.layers * is_fixed
        least = min(each.gates(start, layers) for each in self._families for start in each.starts)
        needs = "This ansatz needs" if is_fixed else "Starting and measuring alone need"
        return InputError(
            f"{needs} {least:,} two-qubit gates on this hardware, and no circuit was found "
            f"within {self._limit:,}. Raise --max-gates."
        )

    def _angles(self, entry: _Entry, done: Sequence[Trial], rng: np.random.Generator) -> np.ndarray:
        ansatz = self._draft(entry.design).whole if self._tailors else entry.design
        if entry.parent is not None:
            angles = np.array(done[entry.parent].parameters)
        elif isinstance(given := self._options.initial, tuple) and entry.initial in (GIVEN, KEPT):
            source = replace(self._outline, layers=layers_with(len(given), self._outline))
            angles = seeded(source, given, ansatz)
        elif entry.initial != FRESH or not self._tailors:
            return INITIALS[entry.initial].angles(ansatz, rng)
        else:
            angles = np.zeros(ansatz.n_parameters)
        if self._tailors and entry.initial not in (POLISHED, KEPT):
            _open(self._draft(entry.design), angles, rng, is_fresh=entry.initial == FRESH)
        return angles + rng.normal(0, _SHAKE, len(angles)) if entry.initial == SHAKEN else angles

    def _lowest(self, done: Sequence[Trial]) -> int:
        """The number of the best descent: within the budget, lowest, and then of fewest gates."""
        numbers = [k for k, trial in enumerate(done) if self._fits(trial)] or range(len(done))
        level = min(done[k].energy for k in numbers) + _SAME_ENERGY * self._scale
        tied = (k for k in numbers if done[k].energy <= level)
        return min(tied, key=lambda k: (done[k].two_qubit_gates or 0, done[k].layers, -k))

    def _fits(self, trial: Trial) -> bool:
        return trial.two_qubit_gates is not None and trial.two_qubit_gates <= self._limit


def _open(draft: Draft, angles: np.ndarray, rng: np.random.Generator, *, is_fresh: bool) -> None:
    """Give every dropped gate an angle. Unless all are fresh, it is too small to matter yet."""
    for pick, slots in draft.slots.items():
        is_large = is_fresh and pick in draft.terms
        if angles[slots[0]]:
            continue
        if pick.is_hop:
            angles[slots] = rng.rayleigh(_TERM if is_large else _EXTRA), rng.uniform(-np.pi, np.pi)
        else:
            angles[slots] = _ONSITE if is_large else rng.normal(0, _EXTRA)

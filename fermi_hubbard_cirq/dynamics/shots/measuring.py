"""The values of one time from its shots, with mitigation, and their errors by the jackknife."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.correction import conserved_numbers, has_right_numbers
from fermi_hubbard_cirq.analysis.readout import Calibration
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.experiments import (
    POSTSELECT,
    READOUT,
    READOUT_CIRCUITS,
    TFLO,
    TIME_REVERSAL,
)
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.dynamics.series import BY_SITE, Observer, Row
from fermi_hubbard_cirq.dynamics.shots.damping import Damping, mixed_moments
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.simulation.free_fermions import FreeCircuit, interacting_slots
from fermi_hubbard_cirq.simulation.occupations import Occupations
from fermi_hubbard_cirq.support.errors import InputError

_MOST_BATCHES, _FEWEST_BATCHES, _ENTRIES_IN_ALL_BATCHES = 200, 20, 2 * 10**7
_CALIBRATIONS, _OUTCOMES_FOR_CALIBRATIONS = 24, 2000
_FEW_SHOTS, _CLEAN = 100, 0.99
# Errors spread otherwise among interacting fermions than the free circuit can show. So the error
# bar has this share of TFLO's correction for damping, and the whole size of that for bias.
_DOUBT_OF_DAMPING = 0.4
# A value's own corrections may vanish by chance, and its bias does not. So it also has the typical
# correction of a moment, and twice that if it is a sum over both spins.
_SINGLE_MOMENTS = (*BY_SITE, "mean_double_occupancy")


class Measured(NamedTuple):
    row: Row
    errors: Row
    valid_share: float
    notes: list[str]


def runs_of(
    circuit: FermionicCircuit, parameters: np.ndarray, steps: Sequence[str]
) -> dict[str, np.ndarray]:
    """The angles of each circuit that one time needs, by what comes before its setting's name."""
    runs = {"": parameters}
    if TFLO in steps:
        runs["tflo-"] = parameters * ~interacting_slots(circuit)
    if TIME_REVERSAL in steps:
        runs |= {f"{prefix}reversed-": -angles for prefix, angles in runs.items()}
    return runs


class Meter:
    """Reads the shots of one circuit. Its moments ⟨n_a n_b⟩ are a matrix over the modes."""

    def __init__(self, circuit: FermionicCircuit, setting: Setting, steps: Sequence[str]) -> None:
        self._circuit, self._setting, self._steps = circuit, setting, steps
        self._numbers = conserved_numbers(circuit, setting) if POSTSELECT in steps else []
        self._observer = Observer(circuit.model.lattice)
        self._by_mode = np.ix_(*[np.argsort(setting.modes)] * 2)

    def measure(self, shots: Mapping[str, Shots], parameters: np.ndarray, when: float) -> Measured:
        """`shots` has each of `runs_of`, and the readout circuits if they are needed."""
        rng, notes = np.random.default_rng(0), []
        own, free = (self._pooled(shots, prefix) for prefix in ("", "tflo-"))
        valid = own.counts @ has_right_numbers(self._circuit, self._setting, own.bits)
        used = max(valid if self._numbers else own.counts.sum(), 1)
        if used < _FEW_SHOTS:
            notes.append(f"Error bars from fewer than {_FEW_SHOTS} shots are rough.")
        calibrations = [shots[name] for name in READOUT_CIRCUITS if READOUT in self._steps]
        readout = Calibration(*calibrations) if calibrations else None
        moments, widening = self._jackknife(own, readout, rng, when), None
        if TFLO in self._steps:
            try:
                trained = self._jackknife(free, readout, rng, when)
                moments, widening = self._undamped(moments, trained, parameters)
            except InputError as error:
                notes.append(f"The step {TFLO} was left out at the time {when:g}. {error}")
        if widening is None and valid < _CLEAN * own.counts.sum():
            notes.append(
                "Some shots have the wrong particle numbers, so others have errors too. Without "
                f"{TFLO}, the error bars leave out the bias that these make."
            )
        if calibrations and widening is None:
            widening = self._calibration_errors(own, calibrations, rng)
        errors = self._scatter(moments[1:])
        for name, scatter in errors.items():
            # An outcome that was never seen may still have a chance of about one in `used`.
            by_shots = np.maximum(scatter * np.sqrt(len(moments) - 2), 1 / used)
            errors[name] = np.hypot(by_shots, widening[name] if widening else 0)
        return Measured(self._row(moments[0]), errors, float(valid / own.counts.sum()), notes)

    def _pooled(self, shots: Mapping[str, Shots], prefix: str) -> Shots:
        """Without noise, negating every angle changes no occupation number."""
        names = [f"{prefix}{way}{ONSITE}" for way in ("", "reversed-")]
        return Shots.joined([shots[name] for name in names if name in shots] or [shots[ONSITE]])

    def _jackknife(
        self, shots: Shots, readout: Calibration | None, rng: np.random.Generator, when: float
    ) -> np.ndarray:
        """The moments of all the shots, and then of all but each of many random batches."""
        entries, left = len(self._setting.modes) ** 2, shots.counts.astype(np.int64)
        count = int(np.clip(_ENTRIES_IN_ALL_BATCHES // entries, _FEWEST_BATCHES, _MOST_BATCHES))
        batches = []
        for remaining in range(count, 0, -1):
            taken = rng.binomial(left, 1 / remaining)
            left, seen = left - taken, np.flatnonzero(taken)
            batches.append(self._sums(Shots(shots.bits[seen], taken[seen]), readout))
        sums, weights = (np.array(column) for column in zip(*batches, strict=True))
        if not (rest := weights.sum() - np.append(0, weights)).min() > 1e-9:
            remedy = ", a shorter circuit, or no postselect" if self._numbers else ""
            raise InputError(
                f"Too few of the {shots.counts.sum():,.0f} shots at the time {when:g} are left "
                f"for a value and its error. Take more shots{remedy}."
            )
        return (sums.sum(axis=0) - np.insert(sums, 0, 0, axis=0)) / rest[:, None, None]

    def _sums(self, shots: Shots, readout: Calibration | None) -> tuple[np.ndarray, float]:
        """Of n_a n_b over the shots that count, and the number of those."""
        if readout is not None:
            sums, weight = readout.second_moments(shots, self._numbers)
            return sums[self._by_mode], weight
        bits, counts = shots
        if self._numbers:
            counts = counts * has_right_numbers(self._circuit, self._setting, bits)
        filled = self._setting.occupations(bits).astype(float)
        return ((filled.T * counts) @ filled)[self._by_mode], float(counts.sum())

    def _undamped(
        self, own: np.ndarray, free: np.ndarray, parameters: np.ndarray
    ) -> tuple[np.ndarray, Row]:
        """The moments after TFLO, and how wrong that may leave each value."""
        same, opposite = FreeCircuit(self._circuit).occupations(parameters)
        exact = np.block([[same[0], opposite], [opposite.T, same[1]]])
        mixed = mixed_moments(len(exact), self._numbers)[self._by_mode]
        undamped, unbiased = Damping(exact, mixed).undone(own, free)
        first, second, third = (self._row(each[0]) for each in (own, undamped, unbiased))
        typical = np.mean((undamped[0] - own[0]) ** 2 + (unbiased[0] - undamped[0]) ** 2)
        return unbiased, {
            name: np.sqrt(
                (_DOUBT_OF_DAMPING * (second[name] - first[name])) ** 2
                + np.mean((third[name] - second[name]) ** 2)
                + typical * (1 if name in _SINGLE_MOMENTS else 4)
            )
            for name in first
        }

    def _calibration_errors(
        self, shots: Shots, calibrations: Sequence[Shots], rng: np.random.Generator
    ) -> Row:
        """How the values scatter if the calibration's shots are drawn again."""
        some = rng.permutation(len(shots.counts))[:_OUTCOMES_FOR_CALIBRATIONS]
        found = []
        for _ in range(_CALIBRATIONS):
            again = (Shots(b, rng.multinomial(n.sum(), n / n.sum())) for b, n in calibrations)
            sums, weight = self._sums(
                Shots(shots.bits[some], shots.counts[some]), Calibration(*again)
            )
            found.append(sums / (weight or 1))
        return self._scatter(found)

    def _scatter(self, moments: Iterable[np.ndarray]) -> Row:
        rows = list(map(self._row, moments))
        return {name: np.std([row[name] for row in rows], axis=0) for name in rows[0]}

    def _row(self, moments: np.ndarray) -> Row:
        n = len(moments) // 2
        same = np.array([moments[:n, :n], moments[n:, n:]])
        return self._observer.row(Occupations(same, moments[:n, n:]))

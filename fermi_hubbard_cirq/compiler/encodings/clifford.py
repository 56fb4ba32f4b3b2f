"""The Clifford gates around an encoding's rotations, and the passes that shorten them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.hardware.gates import Gate, Rotation, turn

QUARTER = math.pi / 2
PREVIOUS = {"X": "Z", "Y": "X", "Z": "Y"}  # in the cycle XY = iZ

_TO_Z = {"X": ("Y", -QUARTER), "Y": ("X", QUARTER)}


class Controlled(NamedTuple):
    """-1 where the Pauli operator `on_a` of `a` and `on_b` of `b` are both -1. ZZ is a CZ."""

    a: int
    b: int
    on_a: str = "Z"
    on_b: str = "Z"

    def axis(self, qubit: int) -> str:
        return self.on_a if qubit == self.a else self.on_b


# A turn here is a single one, and any other `Gate` is on two qubits.
Step = Gate | Controlled


def moved(steps: Iterable[Step], place: Callable[[int], int]) -> list[Step]:
    return [step._replace(a=place(step.a), b=place(step.b)) for step in steps]


def undone(steps: Sequence[Step]) -> list[Step]:
    """The inverse of controlled gates and turns."""

    def inverse(step: Step) -> Step:
        if not (spin := _turn_of(step)):
            return step
        return turn(step.a, spin.axis, -spin.phase, spin.potential, 1 if spin.turned else -1)

    return list(map(inverse, reversed(steps)))


def expanded(steps: Iterable[Step]) -> Iterator[Gate]:
    """With each controlled gate as a CZ between turns."""
    for step in steps:
        if isinstance(step, Gate):
            yield step
            continue
        frame = [turn(q, *_TO_Z[step.axis(q)]) for q in step[:2] if step.axis(q) != "Z"]
        yield from expanded([*frame, Gate(step.a, step.b, cz=True), *undone(frame)])


def merged(steps: Iterable[Step]) -> list[Step]:
    """The same unitary, with neighbours joined wherever that makes one step or none."""
    places: list[Step | None] = [None]
    history: dict[int, list[int]] = defaultdict(lambda: [0])

    def pop(qubit: int) -> None:
        place = history[qubit][-1]
        for each in set((places[place] or ())[:2]):
            history[each].pop()
        places[place] = None

    def push(step: Step) -> None:
        on_a, on_b = history[step.a], history[step.b]
        if on_a[-1] == on_b[-1] and (joined := _joined(places[on_a[-1]], step)) is not None:
            pop(step.a)
        elif on_a[-1] and on_b[-2:-1] == on_a[-1:] and places[on_a[-1]] == step:
            if (joined := _between(step, places[on_b[-1]])) is not None:
                pop(step.b)
                pop(step.b)
        else:
            joined = None
        if joined is None:
            for qubit in {step.a, step.b}:
                history[qubit].append(len(places))
            places.append(step)
        for part in joined or ():
            push(part)

    for step in steps:
        push(step)
    return [step for step in places if step]


def _turn_of(step: Step | None) -> Rotation | None:
    return step.rotations[0] if isinstance(step, Gate) and step.is_turn else None


def _joined(first: Step | None, second: Step) -> list[Step] | None:
    """What two steps on the same qubits make, if it is simpler."""
    if (early := _turn_of(first)) and (late := _turn_of(second)):
        if early.axis != late.axis or (early.potential, late.potential) != (None, None):
            return None
        angle = math.remainder(early.phase + late.phase, 2 * math.pi)
        return [turn(second.a, late.axis, angle)] if abs(angle) > 1e-14 else []
    if not (isinstance(first, Controlled) and isinstance(second, Controlled)):
        return None
    for control, target in (second[:2], second[1::-1]):
        if (shared := first.axis(control)) == second.axis(control):
            p, q = first.axis(target), second.axis(target)
            if p == q:
                return []
            (product,) = {"X", "Y", "Z"} - {p, q}
            angle = QUARTER if PREVIOUS[p] == q else -QUARTER
            return [turn(control, shared, angle), Controlled(control, target, shared, product)]
    return None


def _between(frame: Step, inside: Step | None) -> list[Step] | None:
    """A turn by a parameter between two CZs is exp(±iθ (1 - ZP)/2): one controlled phase of 2θ."""
    spin = _turn_of(inside)
    if not (spin and inside and frame[2:] == ("Z", "Z")):
        return None
    if spin.potential is None or spin.phase or spin.axis == "Z":
        return None
    axis, angle = _TO_Z[spin.axis]
    to_z = [turn(frame.b, axis, angle if spin.turned else -angle)]
    phase = Gate(frame.a, frame.b, (Rotation(phi=spin.potential),) * 2)
    return [inside, turn(frame.a, "Z", 0.0, spin.potential, -1), *to_z, phase, *undone(to_z)]


def from_basis_state(ones: Iterable[int], steps: Iterable[Step]) -> tuple[list[int], list[Step]]:
    """The same state from fewer steps: those on qubits that are still 0 or 1 are worked out here.

    `ones` are the qubits that start as 1, before and after.
    """
    bits, touched, kept = set(ones), set[int](), list[Step]()

    def apply(step: Step) -> None:
        pair, spin = {step.a, step.b}, _turn_of(step)
        if isinstance(step, Controlled):
            for control, target in (step[:2], step[1::-1]):
                if control not in touched and step.axis(control) == "Z":
                    if control in bits:
                        apply(turn(target, step.axis(target), math.pi))
                    return
        elif touched.isdisjoint(pair):
            if (spin and spin.axis == "Z") or not (step.rotations or step.swap):
                return
            is_flip = abs(spin.phase) == math.pi if spin else not step.rotations
            if is_flip:
                bits.symmetric_difference_update(pair if spin or len(pair & bits) == 1 else ())
                return
        touched.update(pair)
        kept.append(step)

    for step in steps:
        apply(step)
    return sorted(bits), kept


def before_measuring(steps: Sequence[Step]) -> list[Step]:
    """Without the Clifford steps that only flip the outcomes according to other outcomes."""
    rotated, kept = set[int](), []
    for step in reversed(steps):
        spin = _turn_of(step)
        axes = {step.a: spin.axis} if spin else dict(zip(step[:2], step[2:], strict=False))
        if all(axis != "Z" or qubit in rotated for qubit, axis in axes.items()):
            rotated.update(qubit for qubit, axis in axes.items() if axis != "Z")
            kept.append(step)
    return kept[::-1]

"""What a program does against coherent errors: twirled copies, and echo pulses."""

import hashlib
from dataclasses import dataclass

import numpy as np

from fermi_hubbard_cirq.support.errors import InputError, whole_number

MAX_COPIES = 1000


@dataclass(frozen=True)
class Protection:
    """`twirl` copies stand in for each measured circuit, or none does if it is 0."""

    twirl: int = 0
    decouple: bool = False

    def __post_init__(self) -> None:
        copies = whole_number(self.twirl, "The number of twirled copies", least=0, most=MAX_COPIES)
        if self.decouple not in (True, False):
            raise InputError(f"decouple must be true or false, not {self.decouple!r}.")
        object.__setattr__(self, "twirl", copies)
        object.__setattr__(self, "decouple", bool(self.decouple))

    def __bool__(self) -> bool:
        return bool(self.twirl or self.decouple)

    def copies_of(self, name: str) -> list[str]:
        return [f"{name}-twirl-{k + 1:02}" for k in range(self.twirl)] or [name]

    def flips(self, n_qubits: int) -> np.ndarray:
        """For each copy, the qubits that are flipped just before the measurement.

        Every second copy flips the others, so two copies cancel a qubit's bias exactly.
        """
        rows = [random_bytes(f"flips {k // 2}", n_qubits) % 2 ^ k % 2 for k in range(self.twirl)]
        return np.array(rows or [np.zeros(n_qubits)], dtype=np.int8)


UNPROTECTED = Protection()


def random_bytes(seed: str, count: int) -> np.ndarray:
    """The same in every release of NumPy, so that a reloaded program has the folder's copies."""
    return np.frombuffer(hashlib.shake_128(seed.encode()).digest(count), dtype=np.uint8)

"""What running a circuit gives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Shots(NamedTuple):
    """One circuit's outcomes: row k of `bits` was seen `counts[k]` times."""

    bits: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, bits: np.ndarray) -> "Shots":
        """From one row for each shot."""
        packed = np.ascontiguousarray(np.packbits(bits.astype(bool), axis=1))
        rows = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, counts = np.unique(rows, return_index=True, return_counts=True)
        return cls(bits[first].astype(np.int8), counts)

    @classmethod
    def joined(cls, parts: Sequence["Shots"]) -> "Shots":
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))

    def flipped(self, flips: np.ndarray) -> "Shots":
        """With these bits inverted, which undoes a twirled readout."""
        return Shots(self.bits ^ flips, self.counts) if flips.any() else self

"""The outcome of one descent."""

from collections.abc import Sequence
from typing import NamedTuple


class Trial(NamedTuple):
    """A descent that was made. `initial` names its first angles, and `ended` says why it ended."""

    layers: int
    start: str
    initial: str
    steps: int
    ended: str
    energy: float
    fidelity: float | None
    parameters: Sequence[float]

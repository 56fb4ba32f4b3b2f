"""The options against noise, which `vqe`, `compile` and `analyse` share."""

import os
import re
from collections.abc import Sequence
from typing import Annotated

import typer

Mitigate = Annotated[
    str | None,
    typer.Option(
        "--mitigate",
        metavar="[STEPS]",
        help="Some of postselect,readout,time-reversal,tflo. Alone, it means all.",
    ),
]
Twirl = Annotated[
    int | None,
    typer.Option(
        "--twirl",
        metavar="K",
        help="Run K Pauli-twirled copies of each circuit, with readout flips.",
    ),
]
Decouple = Annotated[bool | None, typer.Option("--decouple", help="Give idle qubits echo pulses.")]


def _names_no_steps(word: str) -> bool:
    """Whether it is another option, a lattice, a path or a compiled folder."""
    return bool(re.search(r"^[-\d]|[./\\]", word)) or os.path.isfile(f"{word}/manifest.json")


def with_default_steps(arguments: Sequence[str]) -> list[str]:
    """Give a bare --mitigate its value, since Typer has no option whose value may be left out."""
    return [
        "--mitigate=all" if word.lower() == "--mitigate" and _names_no_steps(following) else word
        for word, following in zip(arguments, [*arguments[1:], "-"], strict=False)
    ]

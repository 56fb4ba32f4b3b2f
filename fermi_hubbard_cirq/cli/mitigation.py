"""The --mitigate option, which `vqe`, `compile` and `analyse` share."""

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

# Another option, a lattice or a path.
_NO_STEPS = re.compile(r"^[-\d]|[./\\]")


def with_default_steps(arguments: Sequence[str]) -> list[str]:
    """Give a bare --mitigate its value, since Typer has no option whose value may be left out."""
    return [
        "--mitigate=all" if word.lower() == "--mitigate" and _NO_STEPS.search(following) else word
        for word, following in zip(arguments, [*arguments[1:], "-"], strict=False)
    ]

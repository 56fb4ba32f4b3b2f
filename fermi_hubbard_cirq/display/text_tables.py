"""Tables in plain text, which survive any terminal, pipe and code page."""

import io

from rich import box
from rich.console import Console
from rich.table import Table

_RULED = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def table(label: str, *numbers: str) -> Table:
    """A column of labels, then columns aligned on the right."""
    made = Table(box=_RULED, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    made.add_column(label, no_wrap=True)
    for heading in numbers:
        made.add_column(heading, justify="right", no_wrap=True)
    return made


def render(made: Table) -> str:
    # Wide enough that no figure is ever cut short, whatever the terminal.
    file = io.StringIO()
    Console(file=file, width=500, color_system=None, force_jupyter=False, markup=False).print(made)
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())

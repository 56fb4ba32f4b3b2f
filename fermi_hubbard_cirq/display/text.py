"""A document as plain text, which survives any terminal, pipe and code page."""

import io
import textwrap

import rich.box
import rich.table
from rich.console import Console

from fermi_hubbard_cirq.display.document import Block, Document, Drawing, Facts, Lines, Table
from fermi_hubbard_cirq.display.grids import grid_text

_WIDTH, _LABEL_WIDTH = 100, 16
_RULED = rich.box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def as_text(document: Document) -> str:
    gap = "\n" if isinstance(document.blocks[0], Lines | Facts) else "\n\n"
    return document.title + gap + "\n\n".join(map(block_text, document.blocks))


def block_text(block: Block) -> str:
    if isinstance(block, Drawing):
        return f"{block.caption}:\n{grid_text(block.grid)}"
    if isinstance(block, Facts):
        width = max([_LABEL_WIDTH, *map(len, block.known)])
        return "\n".join(f"{label:<{width}}  {text}" for label, text in block.known.items())
    if isinstance(block, Lines):
        wrapped = (textwrap.fill(line, _WIDTH, break_on_hyphens=False) for line in block.lines)
        return "\n".join(wrapped)
    return _table(block) + (f"\n\n{block_text(Lines(block.notes))}" if block.notes else "")


def _table(table: Table) -> str:
    made = rich.table.Table(box=_RULED, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for heading, left in zip(table.headings, table.on_the_left, strict=True):
        made.add_column(heading, justify="left" if left else "right", no_wrap=True)
    for row in table.cells:
        made.add_row(*row)
    # Wide enough that no figure is ever cut short, whatever the terminal.
    file = io.StringIO()
    console = Console(
        file=file, width=10**6, color_system=None, force_jupyter=False, markup=False, emoji=False
    )
    console.print(made)
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())

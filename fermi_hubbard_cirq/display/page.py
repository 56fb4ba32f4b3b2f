"""A document as HTML: a fragment for notebooks, or one page that needs no other file."""

from collections.abc import Sequence
from html import escape

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.display.document import (
    FORMAT_VERSION,
    INDENT,
    Block,
    Document,
    Drawing,
    Facts,
    Lines,
    Picture,
    Table,
)
from fermi_hubbard_cirq.display.grids import Grid, grid_svg, grid_text
from fermi_hubbard_cirq.display.plots import inline_svg

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: white;
  max-width: 62em; margin: 2em auto; padding: 0 1em; }
h3 { font-size: 1.4em; line-height: 1.25; }
table { border-collapse: collapse; margin: 1.4em 0 0.4em; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2em 0.8em; white-space: nowrap; }
thead th { border-bottom: 2px solid #222; vertical-align: bottom; }
tbody tr { border-bottom: 1px solid #e4e4e4; }
small, footer { color: #555; }
footer { margin-top: 2em; font-size: 0.85em; }
details { margin: 0.8em 0; }
summary { cursor: pointer; font-weight: 600; }
details div { overflow-x: auto; margin-top: 0.5em; }
details svg { display: block; max-width: 100%; height: auto; }
details div:focus svg { max-width: none; }
"""


def as_fragment(document: Document) -> str:
    """The tables, with only as much style as a notebook would get wrong."""
    return "\n".join([f"<h3>{escape(document.title)}</h3>", *map(_block, document.blocks)])


def as_page(document: Document) -> str:
    blocks = [block for block in document.blocks if not isinstance(block, Drawing)]
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta name="format_version" content="{FORMAT_VERSION}">',
        f"<title>{escape(document.title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        as_fragment(document._replace(blocks=blocks)),
        *map(_picture, document.pictures()),
        f"<footer>fermi-hubbard-cirq {__version__}</footer>\n</body>\n</html>\n",
    ]
    # ASCII survives a shell's redirection in any code page.
    return "\n".join(parts).encode("ascii", "xmlcharrefreplace").decode()


def _block(block: Block) -> str:
    if isinstance(block, Drawing):
        return f"<p>{escape(block.caption)}:</p>\n<pre>{escape(grid_text(block.grid))}</pre>"
    if isinstance(block, Lines | Facts):
        return f"<p>{_lines(block.lines)}</p>"
    notes = f"\n<p><small>{_lines(block.notes)}</small></p>" if block.notes else ""
    return f'<div style="overflow-x: auto">{_table(block)}</div>{notes}'


def _table(table: Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        sides = ("left" if left else "right" for left in table.on_the_left)
        made = (
            f'<{tag} style="text-align: {side}">{_text(cell)}</{tag}>'
            for cell, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(made)}</tr>"

    body = "\n".join(
        row(cells, "th" if len(given) == 1 else "td")
        for given, cells in zip(table.rows, table.cells, strict=True)
    )
    head = row(list(table.headings), "th")
    return f"<table>\n<thead>{head}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def _lines(lines: Sequence[str]) -> str:
    return "<br>".join(map(_text, lines))


def _text(text: str) -> str:
    return "&emsp;" * text.startswith(INDENT) + escape(text.strip()).replace("\n", "<br>")


def _picture(picture: Picture) -> str:
    """It shrinks to the page's width, and a click gives it its full size."""
    state = "" if picture.folded else " open"
    caption = f"<summary>{escape(picture.caption)}</summary>"
    svg = grid_svg(picture.image) if isinstance(picture.image, Grid) else inline_svg(picture.image)
    return f'<details{state}>{caption}\n<div tabindex="0">{svg}</div></details>'

"""Qubits and couplers on a grid, as text and as SVG."""

from collections.abc import Collection, Iterable, Mapping
from html import escape
from typing import NamedTuple

FORMAT_VERSION = 1

Position = tuple[int, int]  # row and column
Pair = tuple[Position, Position]

_PITCH, _RADIUS, _LEFT, _TOP = 76, 20, 62, 112
_COLOURS = ("#0072b2", "#c44e00")
_INK, _FAINT = "#222222", "#d0d0d0"


class Disc(NamedTuple):
    """A qubit in use. Text has room for only the first letter of its `kind`."""

    name: str
    kind: str
    colour: int


class Grid(NamedTuple):
    """What is in use, and the rest of the chip.

    Attributes:
        text_key: What the discs' names mean in text.
        image_key: And in an image.
        used: The couplers in use, each with its error rate if that is known.
        excluded: Qubits that are dead or avoided.
        numbers: The qubits' own numbers, if they have any.
    """

    title: str
    text_key: str
    image_key: str
    discs: Mapping[Position, Disc]
    used: Mapping[Pair, float | None]
    qubits: Collection[Position] = ()
    couplers: Collection[Pair] = ()
    excluded: Collection[Position] = ()
    numbers: Mapping[Position, int] = {}

    def near(self, margin: int) -> set[Position]:
        """The qubits in use, and the others up to `margin` places around them."""
        rows, columns = _extent(self.discs, margin)
        return {at for at in (*self.discs, *self.qubits) if at[0] in rows and at[1] in columns}


def _extent(positions: Iterable[Position], margin: int = 0) -> list[range]:
    return [range(min(v) - margin, max(v) + margin + 1) for v in zip(*positions, strict=True)]


def grid_text(grid: Grid) -> str:
    """Plain ASCII, with the rows down the side and the columns across the top."""
    cells = {at: "X" if at in grid.excluded else "." for at in grid.near(1)}
    cells |= {at: disc.name + disc.kind[0] for at, disc in grid.discs.items()}
    named = {at: f"${grid.numbers[at]}" for at in grid.discs if at in grid.numbers}
    rows, columns = _extent(cells)
    width = max(len(str(text)) for text in (*cells.values(), *columns))
    side = max(len(str(row)) for row in rows) + 2
    lines = [" " * side + "  ".join(f"{column:^{width}}" for column in columns)]
    for row in rows:
        across, down = f"{row:>{side - 2}}  ", " " * side
        for column in columns:
            here = row, column
            across += f"{cells.get(here, ''):^{width}}"
            across += "--" if (here, (row, column + 1)) in grid.used else "  "
            down += f"{'|' if (here, (row + 1, column)) in grid.used else '':^{width}}  "
        numbers = " " * side + "  ".join(f"{named.get((row, c), ''):^{width}}" for c in columns)
        lines += [across, numbers, down] if numbers.strip() else [across, down]
    key = [grid.text_key, *["$: the qubit's number"] * bool(named), "- |: coupler in use"]
    key += [text for text in (".: free", "X: dead or avoided") if text[0] in cells.values()]
    lines.append("; ".join(key))
    if distant := sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) > 1 for a, b in grid.used):
        lines.append(f"Not drawn: {distant:,} pairs in use that are not neighbours.")
    return "\n".join(line.rstrip() for line in lines)


def grid_svg(grid: Grid) -> str:
    """The chip, the name of each qubit in use, and the error of each coupler in use."""
    qubits = grid.near(14)
    rows, columns = _extent(qubits)
    errors = {pair: error for pair, error in sorted(grid.used.items()) if error is not None}

    def centre(position: Position) -> tuple[int, int]:
        row, column = position[0] - rows[0], position[1] - columns[0]
        return _LEFT + column * _PITCH, _TOP + row * _PITCH

    parts = []
    spare = [pair for pair in grid.couplers if qubits.issuperset(pair)]
    for pairs, colour, thickness in ((spare, _FAINT, 1.5), (sorted(grid.used), _INK, 3.5)):
        for (x1, y1), (x2, y2) in (map(centre, pair) for pair in pairs):
            style = f'stroke="{colour}" stroke-width="{thickness}"'
            parts.append(f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>')
    for pair in errors:
        (x1, y1), (x2, y2) = map(centre, pair)
        x, y = (x1 + x2) // 2, (y1 + y2) // 2
        where = (x, y - 6, "middle") if y1 == y2 else (x + 6, y + 4, "start")
        parts.append(_text(f"{100 * errors[pair]:.2f}", *where, size=11))
    for position in sorted(qubits):
        x, y = centre(position)
        if position in grid.numbers:
            parts.append(_text(f"${grid.numbers[position]}", x - 14, y + 30, "end", size=10))
        if position in grid.discs:
            name, kind, shade = grid.discs[position]
            parts.append(f'<circle cx="{x}" cy="{y}" r="{_RADIUS}" fill="{_COLOURS[shade]}"/>')
            parts.append(_text(name, x, y, "middle", size=12, colour="white"))
            parts.append(_text(kind, x, y + 11, "middle", size=9, colour="white"))
        else:
            parts.append(f'<circle cx="{x}" cy="{y}" r="9" fill="{_FAINT}"/>')
            if position in grid.excluded:
                cross = f"M{x - 8} {y - 8}l16 16m0 -16l-16 16"
                parts.append(f'<path d="{cross}" stroke="#b00020" stroke-width="3"/>')
    for row in rows:
        parts.append(_text(str(row), 28, centre((row, 0))[1] + 4, "end", colour="#666666"))
    for column in columns:
        parts.append(_text(str(column), centre((0, column))[0], 78, "middle", colour="#666666"))

    title, key = grid.title, f"Discs: {grid.image_key}. Dark lines: couplers in use"
    key += ", with their error in %." if errors else "."
    key += " Crosses: dead or avoided." if qubits.intersection(grid.excluded) else ""
    right, bottom = centre((rows[-1], columns[-1]))
    width, height = max(right + 50, 32 + 10 * len(title), 32 + 7 * len(key)), bottom + 40
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Arial, sans-serif">',
            f"<title>{escape(title, quote=False)}</title>",
            f"<metadata>format_version: {FORMAT_VERSION}</metadata>",
            '<rect width="100%" height="100%" fill="white"/>',
            _text(title, 16, 26, "start", size=16),
            _text(key, 16, 48, "start"),
            *parts,
            "</svg>\n",
        ]
    )


def _text(words: str, x: int, y: int, anchor: str, *, size: int = 12, colour: str = _INK) -> str:
    style = f'text-anchor="{anchor}" font-size="{size}" fill="{colour}"'
    return f'<text x="{x}" y="{y}" {style}>{escape(words, quote=False)}</text>'

"""Pictures of a placement, as text and as SVG."""

from collections.abc import Iterable
from typing import NamedTuple
from xml.sax.saxutils import escape

from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.tally import used_pairs
from fermi_hubbard_cirq.hardware.architectures import Pair, Position
from fermi_hubbard_cirq.hardware.devices.device import pair_of

FORMAT_VERSION = 1

_PITCH, _RADIUS, _LEFT, _TOP = 76, 20, 62, 112
_SPIN_COLOURS = {"up": "#0072b2", "down": "#c44e00"}
_INK, _FAINT = "#222222", "#d0d0d0"


class _Scene(NamedTuple):
    modes: dict[Position, tuple[str, str]]
    used: set[Pair]
    qubits: set[Position]
    excluded: frozenset[Position]
    rows: range
    columns: range

    @classmethod
    def of(cls, plan: Plan, margin: int) -> "_Scene":
        """The qubits in use, and the rest of the device up to `margin` places around them."""
        modes = {position: (f"{x},{y}", spin) for (x, y), spin, position in plan.modes}
        on = plan.positions
        used = {pair_of(on[a], on[b]) for a, b in used_pairs(plan.routing)}
        rows, columns = _extent(modes, margin)
        every = plan.device.qubits if plan.device else modes
        qubits = {(row, column) for row, column in every if row in rows and column in columns}
        excluded = plan.device.excluded & qubits if plan.device else frozenset()
        return cls(modes, used, qubits, excluded, *_extent(qubits, 0))


def _extent(positions: Iterable[Position], margin: int) -> list[range]:
    return [range(min(v) - margin, max(v) + margin + 1) for v in zip(*positions, strict=True)]


def draw_text(plan: Plan) -> str:
    """Plain ASCII, with the device's rows down the side and its columns across the top."""
    scene = _Scene.of(plan, margin=1)
    cells = dict.fromkeys(scene.qubits, ".") | dict.fromkeys(scene.excluded, "X")
    cells |= {position: site + spin[0] for position, (site, spin) in scene.modes.items()}
    width = max(len(str(text)) for text in (*cells.values(), *scene.columns))
    side = max(len(str(row)) for row in scene.rows) + 2
    lines = [" " * side + "  ".join(f"{column:^{width}}" for column in scene.columns)]
    for row in scene.rows:
        across, down = f"{row:>{side - 2}}  ", " " * side
        for column in scene.columns:
            here = row, column
            across += f"{cells.get(here, ''):^{width}}"
            across += "--" if (here, (row, column + 1)) in scene.used else "  "
            down += f"{'|' if (here, (row + 1, column)) in scene.used else '':^{width}}  "
        lines += [across, down]
    key = ["x,yu and x,yd: spin up and down of site (x, y)", "- |: coupler in use"]
    key += [text for text in (".: free", "X: dead or avoided") if text[0] in cells.values()]
    lines.append("; ".join(key))
    if distant := sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) > 1 for a, b in scene.used):
        lines.append(f"Not drawn: {distant:,} pairs in use that are not neighbours.")
    return "\n".join(line.rstrip() for line in lines)


def draw_svg(plan: Plan) -> str:
    """The device, the mode on each qubit in use, and the error of each coupler in use."""
    scene, device = _Scene.of(plan, margin=14), plan.device
    errors = device.calibration.couplers[plan.gateset.name] if device and device.calibration else {}

    def centre(position: Position) -> tuple[int, int]:
        row, column = position[0] - scene.rows[0], position[1] - scene.columns[0]
        return _LEFT + column * _PITCH, _TOP + row * _PITCH

    parts = []
    spare = [pair for pair in (device.couplers if device else ()) if scene.qubits.issuperset(pair)]
    for pairs, colour, thickness in ((spare, _FAINT, 1.5), (sorted(scene.used), _INK, 3.5)):
        for (x1, y1), (x2, y2) in (map(centre, pair) for pair in pairs):
            style = f'stroke="{colour}" stroke-width="{thickness}"'
            parts.append(f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>')
    for pair in sorted(scene.used.intersection(errors)):
        (x1, y1), (x2, y2) = map(centre, pair)
        x, y = (x1 + x2) // 2, (y1 + y2) // 2
        where = (x, y - 6, "middle") if y1 == y2 else (x + 6, y + 4, "start")
        parts.append(_text(f"{100 * errors[pair]:.2f}", *where, size=11))
    for position in sorted(scene.qubits):
        x, y = centre(position)
        if position in scene.modes:
            site, spin = scene.modes[position]
            parts.append(f'<circle cx="{x}" cy="{y}" r="{_RADIUS}" fill="{_SPIN_COLOURS[spin]}"/>')
            parts.append(_text(site, x, y, "middle", size=12, colour="white"))
            parts.append(_text(spin, x, y + 11, "middle", size=9, colour="white"))
        else:
            parts.append(f'<circle cx="{x}" cy="{y}" r="9" fill="{_FAINT}"/>')
            if position in scene.excluded:
                cross = f"M{x - 8} {y - 8}l16 16m0 -16l-16 16"
                parts.append(f'<path d="{cross}" stroke="#b00020" stroke-width="3"/>')
    for row in scene.rows:
        parts.append(_text(str(row), 28, centre((row, 0))[1] + 4, "end", colour="#666666"))
    for column in scene.columns:
        parts.append(_text(str(column), centre((0, column))[0], 78, "middle", colour="#666666"))

    title = f"{plan.routing.ansatz.model.lattice}: {plan}"
    key = "Discs: site x,y and spin. Dark lines: couplers in use"
    key += ", with their error in %." if errors else "."
    key += " Crosses: dead or avoided." if scene.excluded else ""
    right, bottom = centre((scene.rows[-1], scene.columns[-1]))
    width, height = max(right + 50, 32 + 10 * len(title), 32 + 7 * len(key)), bottom + 40
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Arial, sans-serif">',
            f"<title>{escape(title)}</title>",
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
    return f'<text x="{x}" y="{y}" {style}>{escape(words)}</text>'

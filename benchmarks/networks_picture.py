"""Draw the sublattice network on 3x3, from the schedule that the compiler uses.

python benchmarks/networks_picture.py docs/sublattice.svg
"""

import argparse
from collections.abc import Callable, Sequence

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fermi_hubbard_cirq.circuit.network import Step, apply_swaps
from fermi_hubbard_cirq.circuit.sublattice import one_line_network, two_line_network
from fermi_hubbard_cirq.model.lattice import Lattice, bonds

LATTICE = Lattice(3, 3)
COLOURS = {"A": "#c2510a", "B": "#1f6fb2"}
MARKERS = {"hop": "o", "onsite": "s"}


def draw_lattice(axes: Axes, names: dict[int, str]) -> None:
    for a, b, _ in bonds(LATTICE):
        axes.plot(*zip(LATTICE.sites[a], LATTICE.sites[b], strict=True), color="0.6")
    for site, name in names.items():
        disc = {"boxstyle": "circle", "color": COLOURS[name[0]]}
        axes.text(*LATTICE.sites[site], name, color="white", ha="center", va="center", bbox=disc)
    axes.set(aspect="equal", xlim=(-0.4, 2.4), ylim=(2.4, -0.4))


def draw_wires(
    axes: Axes, order: Sequence[int], steps: Sequence[Step], name: Callable[[int], str]
) -> None:
    """Each mode's path along the wires, which run from left to right."""
    line, wires = list(order), {mode: [wire] for wire, mode in enumerate(order)}
    for time, step in enumerate(steps):
        moves = [move for move in step if move.j < len(line)]
        apply_swaps(line, moves)
        for wire, mode in enumerate(line):
            wires[mode].append(wire)
        for i, j, term, swap in (move for move in moves if move.angle):
            if not swap:
                axes.plot([time + 0.5] * 2, [i, j], color="black", linewidth=1)
            axes.plot(time + 0.5, i + 0.5, MARKERS[term.split("-")[0]], color="black", zorder=3)
    for mode, path in wires.items():
        colour = COLOURS[name(mode)[0]]
        axes.plot(path, color=colour)
        axes.text(-0.1, path[0], name(mode), color=colour, ha="right", va="center")
    axes.set(xlim=(-0.9, len(steps)), ylim=(len(line) - 0.5, -0.5))


def draw() -> Figure:
    n, two, one = LATTICE.n_sites, two_line_network(LATTICE), one_line_network(LATTICE)
    # Each sublattice keeps its order on the line, so a mode's number is its rank there.
    names = _numbered(two.order[:n], lambda mode: sum(LATTICE.sites[mode]))
    mingled = _numbered(one.order, lambda mode: sum(LATTICE.sites[mode % n]) + mode // n)
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, 3, width_ratios=(2, 3, 4.5))
    draw_lattice(panels[0], names)
    draw_wires(panels[1], two.order[:n], two.period[0][1:], names.__getitem__)
    draw_wires(panels[2], one.order, one.period[0], lambda mode: mingled[mode] + "↑↓"[mode // n])
    titles = "Sites, by antidiagonals", "Two lines: one spin's hops", "One line: ● hop, ■ onsite"
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title)
        axes.set_axis_off()
    return figure


def _numbered(order: Sequence[int], parity: Callable[[int], int]) -> dict[int, str]:
    lists = {name: [m for m in order if parity(m) % 2 == k] for k, name in enumerate(COLOURS)}
    return {mode: f"{name}{i}" for name, modes in lists.items() for i, mode in enumerate(modes)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("output")
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "0", "font.size": 9}):
        draw().savefig(parser.parse_args().output, metadata={"Date": None})

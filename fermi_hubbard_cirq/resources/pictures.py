"""The pictures on an HTML page: layouts, and charts of the figures in its tables."""

from collections.abc import Iterator, Sequence

from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER
from fermi_hubbard_cirq.display.document import Picture
from fermi_hubbard_cirq.display.figures import Axis, Figure, Mark, Plot, Style
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.resources.cases import Case, network_of
from fermi_hubbard_cirq.resources.costed import placement_of

# Beyond this many qubits, a page has only the layout that `compile` would take.
_EVERY_LAYOUT = 200

# A lattice, a way to make its circuit, a variant of that way, and a figure for each panel.
Bars = tuple[str, str, str, Sequence[float]]


def report_pictures(cases: Sequence[Case]) -> Iterator[Picture]:
    bars = [(c.label, r.architecture, network_of(r), r.total) for c in cases for r in c.reports]
    gates = {GATESETS[report.gateset].label for case in cases for report in case.reports}
    label = gates.pop() if len(gates) == 1 else "native"
    panels = ["Two-qubit depth", f"{label[0].upper()}{label[1:]} gates"]
    yield Picture("Cost of the whole circuit", bar_chart(panels, bars))
    for case in cases:
        every = len(cases) == 1 and case.reports[0].qubits <= _EVERY_LAYOUT
        shown = case.reports if every else case.reports[:1]
        for report in (each for each in shown if each.encoding == JORDAN_WIGNER):
            caption = f"Layout of {case.label}: {network_of(report)}, {report.architecture}"
            if report.architecture == "all-to-all":
                caption += " (distant pairs are coupled too)"
            yield Picture(caption, placement_of(report), folded=report is not cases[0].reports[0])


def bar_chart(panels: Sequence[str], bars: Sequence[Bars]) -> Figure:
    """The bars stand in a group for each lattice or, with one lattice, for each way."""
    several = len({lattice for lattice, *_ in bars}) > 1

    def plot(index: int) -> Plot:
        marks = [
            Mark(way, lattice, values[index], variant, Style.BARS)
            if several
            else Mark(variant, way, values[index], style=Style.BARS)
            for lattice, way, variant, values in bars
        ]
        return Plot(Axis("Lattice" if several else ""), Axis(panels[index]), marks)

    return Figure(list(map(plot, range(len(panels)))))

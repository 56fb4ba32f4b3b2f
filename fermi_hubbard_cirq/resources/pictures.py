"""The pictures on an HTML page: layouts, and plots of cost against size."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fermi_hubbard_cirq.display.document import Picture
from fermi_hubbard_cirq.display.figures import Axis, Figure, Mark, Plot, Style
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.resources.cases import Case, network_of
from fermi_hubbard_cirq.resources.costed import Costed, placement_of

# Beyond this many qubits, a page has only the layout that `compile` would take.
_EVERY_LAYOUT = 200


class Sample(NamedTuple):
    """The figures of one lattice on one curve, one for each panel."""

    lattice: Lattice
    curve: str
    values: Sequence[int]
    variant: str = ""


def layouts(cases: Sequence[Case]) -> Iterator[Picture]:
    for case in cases:
        every = len(cases) == 1 and case.reports[0].qubits <= _EVERY_LAYOUT
        for report in case.reports if every else case.reports[:1]:
            caption = f"Layout of {case.label}: {network_of(report)}, {report.architecture}"
            if report.architecture == "all-to-all":
                caption += " (distant pairs are coupled too)"
            yield Picture(caption, placement_of(report), folded=report is not cases[0].reports[0])


def cost_picture(cases: Sequence[Case], context: Sequence[Costed]) -> Picture:
    """The cases' own costs, as curves, or as stars beside the curves of the `context`."""

    def samples(of: Sequence[Costed]) -> list[Sample]:
        return [Sample(r.ansatz.model.lattice, r.architecture, r.total, network_of(r)) for r in of]

    reports = [report for case in cases for report in case.reports]
    gates = {GATESETS[report.gateset].label for report in reports}
    label = gates.pop() if len(gates) == 1 else "native"
    panels = ["Two-qubit depth", f"{label[0].upper()}{label[1:]} gates"]
    caption = "Cost of the whole circuit against size"
    if not context:
        return Picture(caption, against_size(panels, samples(reports)))
    caption += f": stars are {cases[0].label}, and curves are half-filled squares"
    return Picture(caption, against_size(panels, samples(context), samples(reports)))


def against_size(
    panels: Sequence[str], curves: Sequence[Sample], stars: Sequence[Sample] = ()
) -> Figure:
    """Each figure against the number of sites, on logarithmic axes."""
    names: dict[float, str] = {}
    for lattice, *_ in (*stars, *curves):
        names.setdefault(lattice.n_sites, f"{lattice.nx}x{lattice.ny}")
    sizes = Axis("Lattice, by number of sites", log=True, names=names)

    def plot(index: int) -> Plot:
        marks = [
            Mark(curve, lattice.n_sites, values[index], variant, style)
            for style, samples in ((Style.LINE, curves), (Style.STARS, stars))
            for lattice, curve, values, variant in samples
        ]
        return Plot(sizes, Axis(panels[index], log=True), marks)

    return Figure(list(map(plot, range(len(panels)))))

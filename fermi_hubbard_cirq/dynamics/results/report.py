"""An evolution as tables, as rows for a spreadsheet, and as curves and maps."""

from collections.abc import Iterator

import numpy as np

from fermi_hubbard_cirq.display.document import (
    Block,
    Document,
    Facts,
    Picture,
    Record,
    Table,
    counted,
    fixed,
)
from fermi_hubbard_cirq.display.figures import Axis, Figure, Map, Mark, Plot, Spread, Style
from fermi_hubbard_cirq.dynamics.results.values import Values
from fermi_hubbard_cirq.dynamics.series import BY_SITE, OVERALL, Series, rms_error
from fermi_hubbard_cirq.observables.moments import CORRELATIONS
from fermi_hubbard_cirq.observables.result import reference_site
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.vqe.results.record import FINISHED

_MOST_MAPS, _MOST_SITES_IN_A_TABLE = 5, 36
_ANGLES = {"trotter": "Trotter's", "fitted": "fitted"}
_HEADINGS = ("staggered magn.", "double occ.", "neighbour spin", "neighbour charge")


def document_of(found: Values) -> Document:
    shown, blocks = _shown_series(found), list[Block]([_facts(found)])
    blocks += [_by_time(found, label, series) for label, series in shown.items()]
    blocks.append(_errors(found))
    if shown and found.model.lattice.n_sites <= _MOST_SITES_IN_A_TABLE:
        blocks.append(_by_site(found, shown))

    def pictures() -> list[Picture]:
        figures = {"Curves": curves_of, "Maps": maps_of}
        return [Picture(caption, draw(found)) for caption, draw in figures.items() if shown]

    return Document(_title(found), blocks, list(_records(found)), pictures)


def curves_of(found: Values) -> Figure:
    """Each mean over the lattice against time, and the two spins' densities on the middle site."""
    x, y = reference_site(None, found.model.lattice)
    marks = []
    for label, series in _drawn_series(found).items():
        errors = found.errors if series is found.circuit else None
        panels: list[tuple] = [(title, name, ()) for name, title in OVERALL.items()]
        panels += [(f"Spin {spin} on {x},{y}", spin, (x, y)) for spin in ("up", "down")]
        for (title, name, site), k in ((p, k) for p in panels for k in range(len(found.times))):
            error = float(errors[name][(k, *site)]) if errors else None
            value = Spread.around(float(series[name][(k, *site)]), error)
            style = Style.DOTS if errors else Style.LINE
            marks.append(Mark(label, float(found.times[k]), value, style=style, panel=title))
    plot = Plot(Axis("Time", log=False), Axis("", log=False), marks)
    return Figure([plot], f"{_title(found)}\n{_steps(found)}")


def maps_of(found: Values) -> Figure:
    """The lattice at up to five of the times: a column for each."""
    label, series = next(iter(_drawn_series(found).items()))
    chosen = np.unique(np.linspace(len(found.times) - 1, 0, _MOST_MAPS).round().astype(int))
    quantities = {
        "Magnetisation": series["up"] - series["down"],
        "Density": series["up"] + series["down"],
        "Double occupancy": series["double_occupancy"],
    }
    maps = [
        Map(
            f"{name}, time {found.times[k]:.3g}",
            values[k],
            None,
            name == "Magnetisation",
            None,
            top,
        )
        for name, values in quantities.items()
        for top in [float(np.abs(values[chosen]).max())]
        for k in chosen
    ]
    return Figure(maps, f"{_title(found)}\n{_capital(label)}", len(chosen))


def _capital(label: str) -> str:
    return label[0].upper() + label[1:]


def _title(found: Values) -> str:
    return f"{found.model}, {found.ansatz.filling}, from {found.start}"


def _all_series(found: Values) -> dict[str, Series]:
    labels = {
        "measured" if found.errors else "circuit": found.circuit,
        "noiseless circuit": found.noiseless,
        "exact": found.exact,
        "exact at U = 0": found.free,
    }
    return {label: series for label, series in labels.items() if series}


def _shown_series(found: Values) -> dict[str, Series]:
    """The free evolution is another problem's answer, so it is printed only for want of others."""
    every = _all_series(found)
    return {label: s for label, s in every.items() if s is not found.free} or every


def _drawn_series(found: Values) -> dict[str, Series]:
    if not (every := _all_series(found)):
        raise InputError("Nothing was simulated, so there are no values to draw or to list.")
    return every


def _steps(found: Values) -> str:
    order = ("first", "second")[found.options["trotter_order"] - 1]
    steps = f"{found.steps:,g} {order}-order step{'s' * (found.steps != 1)}"
    return f"{steps} on the {found.network} network, with {_ANGLES[found.angles]} angles"


def _facts(found: Values) -> Facts:
    options, hardware = found.options, found.hardware
    names = ", ".join(filter(None, map(hardware.get, ("gateset", "architecture", "device"))))
    cost = f"{found.two_qubit_gates:,} two-qubit gates in depth {found.depth:,}"
    if options.get("max_gates") is not None:
        cost += f", of {options['max_gates']:,} allowed"
    noise, done = options.get("noise"), f"{len(found.times):,} of {options['times']:,} times"
    shots = options.get("shots") and f"{counted(options['shots'], 'shot')} a circuit"
    return Facts(
        {
            "Status": None if found.status == FINISHED else f"{found.status}, with {done} done",
            "Steps": _steps(found),
            "Circuit": f"{cost} ({names})",
            "Simulated on": found.backend,
            "Shots": shots
            and (f"{shots}, seed {options['seed']}" if options["seed"] is not None else shots),
            "Noise": noise
            and (f"that of {hardware['device']}" if noise == "device" else f"p = {noise}"),
            "Mitigation": ", ".join(found.mitigation),
        }
    )


def _cell(found: Values, series: Series, name: str, at: tuple[int, ...]) -> str:
    errors = found.errors if series is found.circuit else None
    return fixed(series[name][at], 4) + (f" +/- {errors[name][at]:.4f}" if errors else "")


def _by_time(found: Values, label: str, series: Series) -> Table:
    rows = [
        [f"{time:.4g}", *(_cell(found, series, name, (k,)) for name in OVERALL)]
        for k, time in enumerate(found.times)
    ]
    return Table([f"{_capital(label)}: time", *_HEADINGS], rows)


def _errors(found: Values) -> Table:
    columns = {"steps, estimated": found.step_error}
    ideal = found.noiseless if found.errors else found.circuit
    if ideal and found.exact:
        columns["steps, against exact"] = rms_error(ideal, found.exact)
    if found.circuit and found.noiseless:
        columns["measured, against noiseless"] = rms_error(found.circuit, found.noiseless)
    cells = [[f"{value:.2g}" for value in column] for column in columns.values()]
    if found.valid_share is not None:
        columns["right numbers"] = found.valid_share
        cells.append([f"{share:.1%}" for share in found.valid_share])
    rows = [[f"{time:.4g}", *row] for time, *row in zip(found.times, *cells, strict=True)]
    note = (
        "Errors are the RMS over the sites of up, down and double occupancy. The estimate comes "
        "from one and two fermions, and is no bound."
    )
    return Table(["Errors: time", *columns], rows, notes=[note])


def _by_site(found: Values, shown: dict[str, Series]) -> Table:
    (label, first), *others = shown.items()
    last = len(found.times) - 1

    def cell(name: str, x: int, y: int) -> str:
        beside = f" ({fixed(others[-1][1][name][last, x, y], 4)})" if others else ""
        return _cell(found, first, name, (last, x, y)) + beside

    rows = [
        [f"{x},{y}", *(cell(name, x, y) for name in BY_SITE)]
        for x, y in sorted(found.model.lattice.sites)
    ]
    notes = [f"The {others[-1][0]} values are in brackets."] if others else []
    headings = [
        f"{_capital(label)}, time {found.times[last]:.4g}",
        "up",
        "down",
        "double occupancy",
    ]
    return Table(headings, rows, notes=notes)


def _records(found: Values) -> Iterator[Record]:
    """One for each source, time and site. Its correlations are those with the middle site."""
    lattice = found.model.lattice
    middle = reference_site(None, lattice)
    for label, series in _all_series(found).items():
        errors = found.errors if series is found.circuit else None
        for k, (x, y) in ((k, s) for k in range(len(found.times)) for s in sorted(lattice.sites)):
            places: dict[str, tuple[int, ...]] = dict.fromkeys(BY_SITE, (k, x, y))
            places |= dict.fromkeys(CORRELATIONS, (k, x, y, *middle)) | dict.fromkeys(OVERALL, (k,))
            yield {
                "lattice": str(lattice),
                "source": label,
                "time": float(found.times[k]),
                "x": x,
                "y": y,
                **{name: float(series[name][at]) for name, at in places.items()},
                **{
                    f"{name}_error": float(errors[name][at]) if errors else None
                    for name, at in (places.items() if found.errors else ())
                },
            }

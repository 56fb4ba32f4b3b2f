"""A Green's function with its spectrum, and their tables and plots."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fermi_hubbard_cirq.display.document import Document, Facts, Table, fixed
from fermi_hubbard_cirq.display.figures import Axis, Figure, Mark, Plot, Style
from fermi_hubbard_cirq.display.plots import save_figure
from fermi_hubbard_cirq.display.presenting import Presentable
from fermi_hubbard_cirq.model.document import describe_model
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Site
from fermi_hubbard_cirq.support.files import PathLike

FORMAT_VERSION = 1
# The window is a Gaussian that has fallen this many deviations by the last time.
_DEVIATIONS = 3.5
_LEAST_PEAK = 0.02  # of the highest


def spectrum_of(green: np.ndarray, times: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """-Im ∫ e^{iωt} G(t) dt / π. Each pole becomes a Gaussian, and the whole has the area 1."""
    windowed = green * np.exp(-((_DEVIATIONS * times / times[-1]) ** 2) / 2)
    return -np.trapezoid(np.exp(1j * np.outer(frequencies, times)) * windowed, times).imag / np.pi


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GreenFunction(Presentable):
    """What `green_function` found. Printing it gives the spectrum's peaks.

    Attributes:
        times: From 0 on.
        exact: G from `site` to each site, as complex numbers indexed [time, x, y].
        circuit: The same from circuits, or None.
        exact_spectrum: The spectral function on `site`, at each of `frequencies`.
        circuit_spectrum: The same from circuits, or None.
    """

    model: HubbardModel
    filling: Filling
    start: str
    site: Site
    spin: str
    times: np.ndarray
    exact: np.ndarray
    circuit: np.ndarray | None
    frequencies: np.ndarray
    exact_spectrum: np.ndarray
    circuit_spectrum: np.ndarray | None
    notes: tuple[str, ...]

    @property
    def resolution(self) -> float:
        """The standard deviation of the peak that one pole makes."""
        return _DEVIATIONS / float(self.times[-1])

    def to_dict(self) -> dict[str, Any]:
        """As `green --json` prints it."""
        found = {
            name: {"real": g.real.tolist(), "imaginary": g.imag.tolist(), "spectrum": a.tolist()}
            for name, (g, a) in self._sources().items()
        }
        return {
            "format_version": FORMAT_VERSION,
            "model": describe_model(self.model),
            **self.filling._asdict(),
            **{key: getattr(self, key) for key in ("start", "spin", "resolution")},
            "site": list(self.site),
            "times": self.times.tolist(),
            "frequencies": self.frequencies.tolist(),
            **{name: found.get(name) for name in ("exact", "circuit")},
            "notes": list(self.notes),
        }

    def plot(self, path: PathLike, *, force: bool = False) -> None:
        """Draw G on `site` against time, and its spectrum, as PNG, SVG or PDF."""
        in_time, in_frequency = [], []
        for name, (green, spectrum) in self._sources().items():
            for time, value in zip(self.times, green[:, self.site[0], self.site[1]], strict=True):
                for part, y in (("Real part", value.real), ("Imaginary part", value.imag)):
                    in_time.append(Mark(name, time, y, style=Style.TRACE, panel=part))
            for point in zip(self.frequencies, spectrum, strict=True):
                in_frequency.append(Mark(name, *point, style=Style.TRACE, panel="Spectrum"))
        plain = Axis("", log=False)
        plots = [
            Plot(Axis("Time", log=False), plain, in_time),
            Plot(Axis("Frequency", log=False), plain, in_frequency),
        ]
        save_figure(Figure(plots, f"{self._title()}\n{self._subject()}"), path, force=force)

    def __repr__(self) -> str:
        return str(self)

    def __document__(self) -> Document:
        sources, spectrum = self._sources(), self.exact_spectrum
        differs = None if self.circuit is None else np.abs(self.circuit - self.exact).max()
        facts = {
            "Green's function": self._subject(),
            "Times": f"{len(self.times):,}, from 0 to {self.times[-1]:g}",
            "Resolution": f"{self.resolution:.3g}, the standard deviation of one pole's peak",
            "Circuits": None if differs is None else f"within {differs:.2g} of the exact values",
        }
        is_peak = (spectrum[1:-1] > spectrum[:-2]) & (spectrum[1:-1] >= spectrum[2:])
        peaks = 1 + np.flatnonzero(is_peak & (spectrum[1:-1] > _LEAST_PEAK * spectrum.max()))
        rows = [
            [fixed(self.frequencies[k], 2), *(fixed(a[k], 4) for _, a in sources.values())]
            for k in peaks
        ]
        records: list[dict[str, Any]] = [
            {"lattice": str(self.model.lattice), "frequency": float(frequency)}
            | {name: float(a[k]) for name, (_, a) in sources.items()}
            for k, frequency in enumerate(self.frequencies)
        ]
        return Document(self._title(), [Facts(facts), Table(["Peak at", *sources], rows)], records)

    def _title(self) -> str:
        return f"{self.model}, {self.filling}, in {self.start}"

    def _subject(self) -> str:
        return "retarded, of spin {} on the site {},{}".format(self.spin, *self.site)

    def _sources(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        found = {"exact": (self.exact, self.exact_spectrum)}
        if self.circuit is not None and self.circuit_spectrum is not None:
            found["circuit"] = self.circuit, self.circuit_spectrum
        return found

"""The result of an evolution, and the file that holds it."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fermi_hubbard_cirq.ansatz.record import describe_ansatz, restore_source
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, checked_parameters
from fermi_hubbard_cirq.compiler.experiments import StepsLike, read_steps
from fermi_hubbard_cirq.display.document import Document
from fermi_hubbard_cirq.display.plots import save_figure
from fermi_hubbard_cirq.display.presenting import Presentable
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.options import ANGLES, Options, read_values
from fermi_hubbard_cirq.dynamics.results.folder import write_circuits
from fermi_hubbard_cirq.dynamics.results.report import curves_of, document_of, maps_of
from fermi_hubbard_cirq.dynamics.results.values import SERIES, Values, quench_in
from fermi_hubbard_cirq.dynamics.series import shapes
from fermi_hubbard_cirq.support.documents import reporting_damage
from fermi_hubbard_cirq.support.errors import InputError, choose, whole_number
from fermi_hubbard_cirq.support.files import PathLike, to_json, write_files
from fermi_hubbard_cirq.support.outputs import FileKind, check_output, json_object
from fermi_hubbard_cirq.support.reading import read_document
from fermi_hubbard_cirq.vqe.results.record import STATUSES

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program

FORMAT = "fermi-hubbard evolution"
FORMAT_VERSION = 1
RECORD = FileKind("record of an evolution", lambda data: json_object(data).get("format") == FORMAT)
_COUNTS = ("layers", "two_qubit_gates", "depth")
_TABLES = ("hardware", "options", "versions")
_HARDWARE = ("architecture", "gateset", "preparation", "device")


class Evolution(Values, Presentable):
    """What `evolve` or `analyse_evolution` found. Printing it gives tables.

    A series is None, or a dictionary of arrays whose first index is the time: `up`, `down` and
    `double_occupancy` by [time, x, y]; `spin_correlation` and `charge_correlation` by
    [time, x, y, x', y']; and `staggered_magnetisation`, `mean_double_occupancy`,
    `neighbour_spin_correlation` and `neighbour_charge_correlation`.

    Attributes:
        times: In an unfinished run, those that are done.
        circuit: The series that the circuits give: as measured and mitigated, if there are shots.
        errors: Its standard errors, if there are shots.
        noiseless: In that case, the series that the circuits would give with no noise.
        exact: That of exp(-iHt), if it was asked for and is within reach.
        free: That of exp(-iHt) without the interaction, if the start is a determinant.
        step_error: An estimate of the noiseless circuit's RMS error in `up`, `down` and
            `double_occupancy`, at each time.
        valid_share: The share of each time's shots that have the right particle numbers.
        mitigation: The steps that were applied.
        ansatz: The `FermionicCircuit` that every time shares.
        parameters: Its angles, with a row for each time.
        network: The swap network, of which the circuit has `layers`, or `steps`.
        angles: `trotter` or `fitted`.
        two_qubit_gates: Those of each time's circuit on the `hardware`, as is `depth`.
        backend: What gave the noiseless values.
        status: `finished`, or else `running` or `interrupted`.
    """

    def __repr__(self) -> str:
        return f"<Evolution: {self.model}, from {self.start}, to time {self.times[-1]:g}>"

    def __document__(self) -> Document:
        return document_of(self)

    def plot(self, path: PathLike, *, force: bool = False) -> None:
        """Draw the means over the lattice against time, as PNG, SVG or PDF."""
        save_figure(curves_of(self), path, force=force)

    def plot_maps(self, path: PathLike, *, force: bool = False) -> None:
        """Draw the lattice at up to five of the times."""
        save_figure(maps_of(self), path, force=force)

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the record, which `load_evolution` reads. `force` replaces any file there."""
        write_files([(check_output(path, RECORD, force=force), to_json(self.to_dict()))])

    def write_circuits(
        self,
        program: "Program",
        folder: PathLike,
        *,
        format: str = "cirq",
        mitigate: StepsLike | None = None,
    ) -> list[Path]:
        """As `write_program`, with a measured circuit for each time. `program` is of `ansatz`."""
        return write_circuits(self, self.to_dict(), program, folder, format, mitigate)

    def to_dict(self) -> dict[str, Any]:
        """The record, as `evolve --json` prints it."""
        described, quench = describe_ansatz(self.ansatz), quench_in(self)
        series = {name: getattr(self, name) for name in SERIES}
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            **{key: described[key] for key in ("model", "n_up", "n_down")},
            **{key: getattr(self, key) for key in ("status", "start", "network", "steps")},
            **{key: getattr(self, key) for key in ("angles", *_COUNTS, "backend")},
            "times": self.times.tolist(),
            **{key: s and {name: s[name].tolist() for name in s} for key, s in series.items()},
            "step_error": self.step_error.tolist(),
            "valid_share": None if self.valid_share is None else self.valid_share.tolist(),
            "mitigation": list(self.mitigation),
            "notes": list(self.notes),
            **{key: dict(getattr(self, key)) for key in _TABLES},
            "gates": described["circuit"],
            "parameters": self.parameters.tolist(),
            "start_gates": describe_ansatz(quench.start)["circuit"],
            "start_parameters": quench.angles.tolist(),
        }


def load_evolution(path: PathLike) -> Evolution:
    """Read the record of an evolution, finished or not."""
    document = read_document(
        path, FORMAT, FORMAT_VERSION, "Give the record that `evolve -o` wrote."
    )
    with reporting_damage(path, "Use another copy, or run again."):
        return restore_evolution(document)


def restore_evolution(document: Mapping[str, Any]) -> Evolution:
    """The inverse of `Evolution.to_dict`. Damage raises KeyError, TypeError or ValueError."""
    circuit, start = (_circuit(document, key) for key in ("gates", "start_gates"))
    count = whole_number(len(document["times"]), "The number of times", least=1)

    def array(values: Any, what: str, shape: tuple[int, ...] = ()) -> np.ndarray:
        found = np.array(values, dtype=float)
        if found.shape != (count, *shape) or not np.isfinite(found).all():
            raise InputError(f"its {what} must have finite numbers for each time")
        return found

    def series(entry: Any) -> Any:
        expected = shapes(circuit.model.lattice).items()
        return entry and {name: array(entry[name], name, shape) for name, shape in expected}

    first = checked_parameters(start, document["start_parameters"])
    shares, backend = document["valid_share"], document["backend"]
    counts: dict[str, Any] = {key: whole_number(document[key], key, least=0) for key in _COUNTS}
    return Evolution(
        status=choose(document["status"], STATUSES, "status"),
        times=array(document["times"], "times"),
        **{key: series(document[key]) for key in SERIES},
        step_error=array(document["step_error"], "step_error"),
        valid_share=None if shares is None else array(shares, "valid_share"),
        mitigation=read_steps(document["mitigation"]),
        ansatz=circuit,
        parameters=array(document["parameters"], "parameters", (circuit.n_parameters,)),
        network=str(document["network"]),
        angles=choose(document["angles"], ANGLES, "angles"),
        **counts,
        hardware={key: document["hardware"][key] for key in _HARDWARE},
        backend=backend and str(backend),
        options=Options(**read_values(document["options"])).to_dict(),
        notes=tuple(map(str, document["notes"])),
        versions={**document["versions"]},
        _quench=Quench(start, first, str(document["start"])),
    )


def _circuit(document: Mapping[str, Any], key: str) -> FermionicCircuit:
    listing = {"model": document["model"], "ansatz": None, "circuit": document[key]}
    return restore_source(listing).circuit()

"""The result of a run, and the file that holds it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermi_hubbard_cirq.analysis.mitigation import StepResult
from fermi_hubbard_cirq.analysis.summary import measured, mitigation_table
from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import describe_ansatz, restore_ansatz
from fermi_hubbard_cirq.circuit.circuit import checked_parameters
from fermi_hubbard_cirq.display.document import Block, Document, Facts
from fermi_hubbard_cirq.display.figures import Figure
from fermi_hubbard_cirq.display.plots import save_figure
from fermi_hubbard_cirq.display.presenting import Printable, with_notes
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.support.documents import reporting_damage
from fermi_hubbard_cirq.support.errors import choose, finite_number, whole_number
from fermi_hubbard_cirq.support.files import PathLike, to_json, write_files
from fermi_hubbard_cirq.support.outputs import FileKind, check_output, json_object
from fermi_hubbard_cirq.support.reading import read_document
from fermi_hubbard_cirq.vqe.evaluation.superposition import determinant_states
from fermi_hubbard_cirq.vqe.results.baseline import Baseline
from fermi_hubbard_cirq.vqe.results.history import Point, convergence_plots, gates_plot
from fermi_hubbard_cirq.vqe.results.trial import Trial, trial_of

FORMAT = "fermi-hubbard run"
FORMAT_VERSION = 2
RUN_RECORD = FileKind("run record", lambda contents: json_object(contents).get("format") == FORMAT)
FINISHED, RUNNING, INTERRUPTED, FAILED = STATUSES = ("finished", "running", "interrupted", "failed")
FIDELITY_OF = "the noiseless state at the final angles, with the whole exact ground space"

_ENERGIES = ("energy", "standard_error", "exact_energy", "fidelity")
_CHECKS = ("noiseless_energy", "qsim_energy")
_COUNTS = ("evaluations", "circuit_evaluations", "discarded", "seed")
# The keys that version 2 added, each with its reader. One may be null or missing, so a further key
# takes only an entry here and a field of `Run` that defaults to None.
_SINCE_VERSION_2: dict[str, Callable[[Any], Any]] = {
    "optimised_on": str,
    "best_initial": str,
    "ended": str,
    "mean_field_energy": lambda value: _number(value, "mean_field_energy"),
    "two_qubit_gates": lambda value: whole_number(value, "two_qubit_gates", least=0),
    "depth": lambda value: whole_number(value, "depth", least=0),
}
_TABLES = ("hardware", "options", "versions", "requested")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Run(Printable):
    """What `run_vqe` found. Printing it gives a summary.

    Attributes:
        ansatz: The ansatz that the angles belong to. A search may have changed its layers or start.
        parameters: The best angles.
        status: `finished`, or else `running`, `interrupted` or `failed`, with the best so far.
        energy: As estimated, after any mitigation.
        standard_error: That of `energy`, or None if it is exact.
        exact_energy: The ground energy, or None if it is out of reach.
        mean_field_energy: That of unrestricted Hartree-Fock.
        fidelity: Of the noiseless state at these angles, with the whole ground space.
        noiseless_energy: That state's exact energy.
        qsim_energy: The compiled circuit's energy on qsim, after a run on the sector backend.
        backend: What gave `energy`: `qsim`, `sector`, `wick` or `sampler`.
        optimised_on: What the descents were made on.
        best_initial: The first angles of the descent that won.
        ended: Why that descent ended.
        evaluations: Energy estimates, or exact energies with or without a gradient.
        circuit_evaluations: Runs of a circuit, the discarded ones included.
        discarded: Shots that postselection threw away.
        seed: The seed that repeats the run.
        mitigation: The energy after each step, from `raw` on.
        superposition: The weight of each determinant in the start, if it is a superposition.
        trials: Every descent.
        history: Every step at first, then about one in each 4% of a descent.
        hardware: The architecture, gate set and device that were used.
        two_qubit_gates: Those of the costliest measured circuit on it, once the run is finished.
        depth: Likewise, its two-qubit depth.
        requested: The ansatz that was asked for, as it is stored.
        checkpoint: What an unfinished run needs to be resumed.
        format_version: That of the file that it was read from, in which it is also written back.
    """

    ansatz: Ansatz
    parameters: np.ndarray
    status: str
    energy: float
    standard_error: float | None = None
    exact_energy: float | None = None
    mean_field_energy: float | None = None
    fidelity: float | None = None
    noiseless_energy: float | None = None
    qsim_energy: float | None = None
    backend: str
    optimised_on: str | None = None
    best_initial: str | None = None
    ended: str | None = None
    evaluations: int
    circuit_evaluations: int
    discarded: int
    seed: int
    mitigation: tuple[StepResult, ...] = ()
    superposition: Mapping[str, complex] | None = None
    trials: tuple[Trial, ...]
    history: tuple[Point, ...]
    notes: tuple[str, ...]
    hardware: Mapping[str, Any]
    two_qubit_gates: int | None = None
    depth: int | None = None
    options: Mapping[str, Any]
    versions: Mapping[str, str]
    requested: Mapping[str, Any]
    checkpoint: Mapping[str, Any] | None = None
    format_version: int = FORMAT_VERSION

    @property
    def n_up(self) -> int:
        return self.ansatz.filling.n_up

    @property
    def n_down(self) -> int:
        return self.ansatz.filling.n_down

    @property
    def correlation_recovered(self) -> float | None:
        """How far `energy` is on the way from mean field, at 0, to the exact energy, at 1."""
        baseline = baseline_of(self)
        return None if baseline is None else baseline.recovered(self.energy)

    def __repr__(self) -> str:
        return f"<Run: {self.ansatz}, energy {self.energy:.8g}, {self.status}>"

    def __document__(self) -> Document:
        blocks: list[Block] = [_facts(self)]
        if self.mitigation:
            blocks.append(mitigation_table(self.mitigation, self.noiseless_energy))
        return with_notes(Document(str(self.ansatz), blocks), self.notes)

    def state(self) -> np.ndarray:
        """The noiseless state at these angles, as `SectorBackend.state` gives it."""
        initial = None
        if self.superposition:
            weights = np.array(list(self.superposition.values()))
            initial = weights @ determinant_states(self.ansatz, list(self.superposition))
        return SectorBackend(self.ansatz).state(self.parameters, initial=initial)

    def plot(self, path: PathLike, *, force: bool = False) -> None:
        """Draw the convergence, or after a gate budget the energy against gates.

        The file is PNG, SVG or PDF. `force` replaces any file there.
        """
        end = Point(0, 0, self.evaluations, self.circuit_evaluations, self.energy, self.fidelity)
        levels = {"exact": self.exact_energy, "mean field": self.mean_field_energy}
        known = {name: energy for name, energy in levels.items() if energy is not None}
        plots = convergence_plots(self.history, end, self.standard_error, known)
        if (limit := self.options.get("max_gates")) is not None:
            plots = [gates_plot(self.trials, limit, self.energy, known)]
        title = f"{self.ansatz}\n{self.options.get('optimizer')}"
        if (share := self.correlation_recovered) is not None and share > 0:
            title += f", {share:.1%} of the correlation energy"
        save_figure(Figure(plots, title, columns=1), path, force=force)

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the record, which `load_run` reads. `force` replaces any file there."""
        write_files([(check_output(path, RUN_RECORD, force=force), to_json(self.to_dict()))])

    def to_dict(self) -> dict[str, Any]:
        """The record, as `vqe --json` prints it."""
        weights = self.superposition
        added = (*_SINCE_VERSION_2, "correlation_recovered") if self.format_version > 1 else ()
        return {
            "format": FORMAT,
            "format_version": self.format_version,
            "status": self.status,
            **describe_ansatz(self.ansatz),
            **{key: getattr(self, key) for key in (*_ENERGIES, *_CHECKS, "backend", *_COUNTS)},
            **{key: getattr(self, key) for key in added},
            "fidelity_of": FIDELITY_OF,
            "notes": list(self.notes),
            "mitigation": [step._asdict() for step in self.mitigation],
            **{key: dict(getattr(self, key)) for key in _TABLES},
            "parameters": self.parameters.tolist(),
            "superposition": weights and {name: [w.real, w.imag] for name, w in weights.items()},
            "trials": [trial._asdict() for trial in self.trials],
            "history": [point._asdict() for point in self.history],
            "checkpoint": self.checkpoint,
        }


def baseline_of(run: Run) -> Baseline | None:
    if run.mean_field_energy is None:
        return None
    has_budget = run.options.get("max_gates") is not None
    return Baseline(run.ansatz.model, run.mean_field_energy, run.exact_energy, has_budget)


def _facts(run: Run) -> Facts:
    options, hardware = run.options, run.hardware
    sampled = options.get("shots") is not None and run.status == FINISHED
    facts = {
        "Status": None if run.status == FINISHED else f"{run.status}; this is the best so far",
        "Energy": measured(run.energy, run.standard_error) if sampled else _energy(run.energy),
        "Noiseless energy": _energy(run.noiseless_energy) if sampled else None,
        "Energy on qsim": _energy(run.qsim_energy),
        "Mean-field energy": _mean_field(run),
        "Exact energy": _energy(run.exact_energy) or "out of reach",
        "Fidelity": _fidelity(run, sampled),
        "Circuit": _circuit(run),
        "Optimiser": f"{options.get('optimizer')} on {_simulators(run)}, seed {run.seed}",
        "Descents": _descents(run),
        "Evaluations": _evaluations(run),
    }
    if noise := options.get("noise"):
        level = f"that of {hardware.get('device')}" if noise == "device" else f"p = {noise}"
        circuit = f"{hardware.get('architecture')}, {hardware.get('gateset')} gates"
        facts["Noise"] = f"{level} ({circuit})"
    if "postselect" in options.get("mitigate", ()):
        share = run.discarded / max(run.circuit_evaluations, 1)
        facts["Discarded"] = f"{run.discarded:,} shots ({share:.1%})"
    if run.superposition:
        facts["Start"] = f"the best superposition of {len(run.superposition)} determinants"
    return Facts(facts)


def _mean_field(run: Run) -> str | None:
    if (baseline := baseline_of(run)) is None:
        return None
    return f"{_energy(baseline.mean_field)}; {baseline.verdict(run.energy)}"


def _circuit(run: Run) -> str | None:
    if run.two_qubit_gates is None:
        return None
    names = (run.hardware.get(key) for key in ("gateset", "architecture", "device"))
    cost = f"{run.two_qubit_gates:,} two-qubit gates in depth {run.depth or 0:,}"
    if (limit := run.options.get("max_gates")) is not None:
        cost += f", of {limit:,} allowed"
    return f"{cost} ({', '.join(filter(None, names))})"


def _simulators(run: Run) -> str | None:
    if run.optimised_on == run.backend or run.status != FINISHED:
        return run.optimised_on
    return f"{run.optimised_on}, final circuit on {run.backend}"


def _descents(run: Run) -> str | None:
    if len(run.trials) < 2:
        return None
    return f"{len(run.trials):,}; the best began at {run.best_initial} ({run.ended})"


def _energy(value: float | None) -> str | None:
    return None if value is None else f"{value:.7g}"


def _fidelity(run: Run, sampled: bool) -> str | None:
    if run.fidelity is None:
        return None
    of = ", of the noiseless state at the final angles" if sampled else ""
    return f"{run.fidelity:.6f} (infidelity {1 - run.fidelity:.3g}){of}"


def _evaluations(run: Run) -> str:
    if not run.circuit_evaluations:
        return f"{run.evaluations:,} exact energies"
    return f"{run.evaluations:,} energy estimates, {run.circuit_evaluations:,} circuit evaluations"


def load_run(path: PathLike) -> Run:
    """Read a run record, finished or not."""
    remedy = (
        "Give the record that `vqe -o` wrote. Angles alone can be given only in Python, "
        "as run_vqe(initial=) or write_program(parameters=)."
    )
    document = read_document(path, FORMAT, FORMAT_VERSION, remedy)
    with reporting_damage(path, "Use another copy, or run again."):
        return restore_run(document)


def restore_run(document: Mapping[str, Any]) -> Run:
    """The inverse of `Run.to_dict`."""
    if document["format_version"] == 1:
        document = _migrated(document)
    ansatz, weights = restore_ansatz(document), document["superposition"]
    values: dict[str, Any] = {
        **{key: _optional(document[key], key) for key in (*_ENERGIES, *_CHECKS)},
        **{key: whole_number(document[key], key, least=0) for key in _COUNTS},
        **{key: {**document[key]} for key in _TABLES},
        **{
            key: read(document[key])
            for key, read in _SINCE_VERSION_2.items()
            if document.get(key) is not None
        },
        "energy": _number(document["energy"], "energy"),
    }
    return Run(
        ansatz=ansatz,
        parameters=checked_parameters(ansatz, document["parameters"]),
        status=choose(document["status"], STATUSES, "status"),
        backend=str(document["backend"]),
        mitigation=_rows(StepResult, document["mitigation"]),
        superposition=weights and {name: complex(*pair) for name, pair in weights.items()},
        trials=_rows(trial_of, document["trials"]),
        history=_rows(Point, document["history"]),
        notes=tuple(map(str, document["notes"])),
        checkpoint=document["checkpoint"],
        format_version=document["format_version"],
        **values,
    )


def _migrated(old: Mapping[str, Any]) -> dict[str, Any]:
    """A record of version 1, with what it implies of the later keys."""
    best: Mapping[str, Any] = next(
        (t for t in old["trials"] if t["parameters"] == old["parameters"]), {}
    )
    implied = {"best_initial": best.get("initial"), "ended": best.get("ended")}
    return {**old, **implied, "optimised_on": old["backend"]}


def _number(value: object, key: str) -> float:
    return finite_number(value, key, largest=1e300)


def _optional(value: object, key: str) -> float | None:
    return None if value is None else _number(value, key)


def _rows(kind: Callable[..., Any], entries: list[dict[str, Any]]) -> tuple[Any, ...]:
    for entry in entries:
        _number(entry["energy"], "energy")
    return tuple(kind(**entry) for entry in entries)

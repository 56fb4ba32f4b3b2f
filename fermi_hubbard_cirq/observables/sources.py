"""Observables of the exact ground state, of a run's state, and of measured counts."""

import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.analysis.correction import has_right_numbers
from fermi_hubbard_cirq.analysis.counts.sources import CountsLike
from fermi_hubbard_cirq.analysis.counts.tally import DEFAULT_BIT_ORDER
from fermi_hubbard_cirq.analysis.job import read_job
from fermi_hubbard_cirq.display.document import counted
from fermi_hubbard_cirq.export.manifest import EVOLUTION, MANIFEST
from fermi_hubbard_cirq.model.filling import Filling, FillingLike
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.observables.moments import (
    Moments,
    from_occupations,
    from_shots,
    pair_sums,
    placed,
)
from fermi_hubbard_cirq.observables.result import Observables
from fermi_hubbard_cirq.simulation.backend import sector_of
from fermi_hubbard_cirq.simulation.occupations import Occupations, from_probabilities, from_state
from fermi_hubbard_cirq.simulation.wick.stages import stages_of
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program
    from fermi_hubbard_cirq.vqe.results.record import Run

_FEW_SHOTS = 100


class _Origin(NamedTuple):
    """Where some values came from, as `Observables` states it."""

    source: str
    description: str
    details: dict[str, Any]
    notes: tuple[str, ...] = ()


def observe(
    source: "HubbardModel | Run | Program | PathLike",
    counts: CountsLike | None = None,
    *,
    filling: FillingLike | None = None,
    bit_order: str | None = None,
    postselect: bool = False,
) -> Observables:
    """Density, magnetisation, double occupancy, and spin and charge correlations.

    Args:
        source: A model, for its exact ground state; a `Run` or its file, for the state at its
            angles; or, with `counts`, a `Program` or the folder that it was written to.
        counts: What was measured, as for `analyse_counts`. Only the onsite setting is needed.
        filling: For a model: `half`, the default, `lowest`, a total, or (N_up, N_down).
        bit_order: For counts: `cirq`, the default, or `qiskit`.
        postselect: For counts: keep only the shots with the right particle numbers.
    """
    if filling is not None and not isinstance(source, HubbardModel):
        raise InputError("A run or a program has its own filling. Leave the filling out.")
    if counts is not None:
        return _of_counts(source, counts, bit_order, postselect)
    if bit_order is not None or postselect:
        raise InputError(
            "A bit order and postselection are for measured counts, and none is given."
        )
    if isinstance(source, HubbardModel):
        return _of_ground_state(source, "half" if filling is None else filling)
    return _of_run(run_of(source))


def run_of(source: object) -> "Run":
    """`source` itself, or the run in that file."""
    from fermi_hubbard_cirq.vqe.results.record import Run, load_run

    if isinstance(source, Run):
        return source
    compiled = hasattr(source, "settings")
    if isinstance(source, str | os.PathLike):
        compiled = os.path.isdir(source) or os.path.basename(source) == MANIFEST
        if not compiled:
            return load_run(source)
    if compiled:
        raise InputError("Compiled circuits need the counts that were measured. Give those too.")
    raise InputError(
        f"Give a HubbardModel, a Run, or a Program with its counts, not {type(source).__name__}."
    )


def _of_ground_state(model: HubbardModel, filling: FillingLike) -> Observables:
    from fermi_hubbard_cirq.simulation.sector.ground_state import (
        exact_ground_state,
        mean_probabilities,
    )

    ground = exact_ground_state(model, filling)
    lattice, degeneracy = model.lattice, ground.degeneracy
    occupations = from_probabilities(lattice.n_sites, mean_probabilities(ground))
    found = from_occupations(occupations, pair_sums(lattice))
    averaged = f", averaged over its {degeneracy:,} degenerate states" if degeneracy > 1 else ""
    origin = _Origin("exact", f"The exact ground state{averaged}", {"degeneracy": degeneracy})
    return _result(found, model, ground.sector.filling, origin)


def _of_run(run: "Run") -> Observables:
    ansatz, lattice = run.ansatz, run.ansatz.model.lattice
    found = from_occupations(_occupations(run), pair_sums(lattice))
    layers = counted(ansatz.layers, "layer")
    what = f"The state at the run's angles ({ansatz.kind.upper()} with {layers}), without noise"
    notes = () if run.status == "finished" else ("The run is unfinished, so these may change.",)
    return _result(found, ansatz.model, ansatz.filling, _Origin("run", what, {}, notes))


def _occupations(run: "Run") -> Occupations:
    """By Wick's theorem wherever it holds, since that is exact at any size."""
    if run.superposition or stages_of(run.ansatz.circuit()) is None:
        return from_state(sector_of(run.ansatz), run.state())
    from fermi_hubbard_cirq.simulation.wick.backend import WickBackend

    return WickBackend(run.ansatz).occupations(run.parameters)


def _of_counts(
    program: Any, counts: CountsLike, bit_order: str | None, postselect: bool
) -> Observables:
    job = read_job(program, counts)
    if job.manifest and EVOLUTION in job.manifest.document:
        raise InputError("That folder is an evolution's. Use analyse, which gives every time.")
    ansatz, lattice = job.ansatz, job.ansatz.model.lattice
    shots, stated, *_, notes = job.read(counts, bit_order, [ONSITE])
    setting = next(setting for setting in job.settings if setting.name == ONSITE)
    bits, times = shots[ONSITE]
    total, valid = int(times.sum()), has_right_numbers(ansatz.circuit(), setting, bits)
    wrong = total - int(times @ valid)
    what = f"From {counted(total, 'shot')}"
    fault = "the wrong particle numbers" + " or a failed stabiliser check" * bool(setting.decoder)
    if postselect:
        if wrong == total:
            cause = "No shot has the right particle numbers, so postselection leaves none"
            raise InputError(f"{cause}. Check the bit order, and that the counts are this job's.")
        bits, times = bits[valid], times[valid]
        what += f", less {wrong:,} with {fault}"
    elif wrong:
        what += f", of which {wrong:,} have {fault}"
    used = int(times.sum())
    if used < _FEW_SHOTS:
        notes.append(f"Error bars from fewer than {_FEW_SHOTS} shots are rough; one gives none.")
    up, down = np.hsplit(setting.occupations(bits)[:, np.argsort(setting.modes)], 2)
    found = from_shots(up, down, times, pair_sums(lattice))
    details = {"shots": used, "discarded": total - used, "bit_order": stated or DEFAULT_BIT_ORDER}
    origin = _Origin("counts", what, details, tuple(notes))
    return _result(found, ansatz.model, ansatz.filling, origin)


def _result(found: Moments, model: HubbardModel, filling: Filling, origin: _Origin) -> Observables:
    """Move every array from the snake to the user's coordinates."""
    lattice = model.lattice
    errors = {k: placed(e, lattice) for k, (_, e) in found.local.items() if e is not None}
    mean_errors = {k: float(error) for k, (_, error) in found.overall.items() if error is not None}
    return Observables(
        model,
        filling,
        origin.source,
        origin.description,
        origin.details,
        origin.notes,
        **{name: placed(value, lattice) for name, (value, _) in found.local.items()},
        means={name: float(value) for name, (value, _) in found.overall.items()},
        errors=errors or None,
        mean_errors=mean_errors or None,
    )

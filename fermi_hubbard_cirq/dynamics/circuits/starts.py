"""The state before a quench: a named one, another model's free ground state, or a VQE run's."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.start import NEEL, listed_filling
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, on_schedule
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.model.filling import FillingLike, read_filling
from fermi_hubbard_cirq.model.hubbard import HubbardModel, free_model
from fermi_hubbard_cirq.model.model_file import load_model
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.outputs import json_object
from fermi_hubbard_cirq.support.reading import read_text
from fermi_hubbard_cirq.vqe.results.record import FINISHED, FORMAT, Run, load_run

StartLike = PathLike | HubbardModel | Run


def quench_of(model: HubbardModel, start: StartLike | None, filling: FillingLike | None) -> Quench:
    """By default the Néel state, and the filling that the start has, or else `half`."""
    if not isinstance(model, HubbardModel):
        raise InputError(f"Give a HubbardModel, not {model!r}.")
    given: Any = _in_file(start) if _is_file(start) else NEEL if start is None else start
    if isinstance(given, Run):
        return _after_run(model, given, filling)
    if isinstance(given, HubbardModel):
        _check_lattice(model, given, "model")
        # Its interaction plays no part, not even in choosing among degenerate states.
        ansatz = Ansatz(free_model(given), 0, filling="half" if filling is None else filling)
        name = f"the free ground state of ({given})"
    else:
        if filling is None:
            filling = listed_filling(given, model.lattice) or "half"
        ansatz = Ansatz(model, 0, filling=filling, start=given)
        name = ansatz.start
    return Quench(FermionicCircuit(model, ansatz.starting_state), np.zeros(0), name)


def _is_file(start: object) -> bool:
    if isinstance(start, str):
        return ":" not in start[2:] and (bool(Path(start).suffix) or os.sep in start)
    return isinstance(start, os.PathLike)


def _in_file(path: Any) -> Run | HubbardModel:
    kind = json_object(read_text(path).encode()).get("format")
    if kind == FORMAT:
        return load_run(path)
    if kind is not None and "model" not in str(kind).casefold():
        raise InputError(f"{path} is a {kind} file. A start is a run of vqe, or a model file.")
    return load_model(path)


def _after_run(model: HubbardModel, run: Run, filling: FillingLike | None) -> Quench:
    theirs = run.ansatz.circuit()
    _check_lattice(model, theirs.model, "run")
    if filling is not None and read_filling(filling, model.lattice) != theirs.filling:
        raise InputError(f"The start's run has {theirs.filling}. Leave the filling out.")
    if len(run.superposition or ()) > 1:
        raise InputError(
            "The start's run is of a superposition of determinants, which no circuit here "
            "prepares. Optimise with --degenerate each instead."
        )
    circuit = on_schedule(model, theirs.starting_state, theirs.schedule, theirs.layers)
    which = "a VQE run" if run.status == FINISHED else "an unfinished VQE run"
    return Quench(circuit, run.parameters, f"{which} of ({theirs.model})")


def _check_lattice(model: HubbardModel, other: HubbardModel, what: str) -> None:
    if other.lattice.sites != model.lattice.sites:
        raise InputError(
            f"The start's {what} is on {other.lattice}, but {model.lattice} is to be evolved. "
            "Give both the same sides."
        )

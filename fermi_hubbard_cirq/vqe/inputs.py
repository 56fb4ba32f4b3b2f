"""From `run_vqe`'s arguments to the plain options of a new run, or of one that is resumed."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.errors import InputError
from fermi_hubbard_cirq.files import PathLike
from fermi_hubbard_cirq.vqe.options import CUSTOM, Options, flag, read_options, read_values
from fermi_hubbard_cirq.vqe.record import Run, load_run


def plain_values(arguments: Mapping[str, Any], ansatz: Ansatz | None) -> dict[str, Any]:
    """The arguments with each Python object replaced by what a record can hold."""
    values = dict(arguments)
    if callable(values.get("optimizer")):
        values["optimizer"] = CUSTOM
    elif values.get("optimizer") == CUSTOM:
        raise InputError("A custom optimiser is a function, which only Python can give.")
    if (sampler := values.get("sampler")) is not None:
        import cirq

        if not isinstance(sampler, cirq.Sampler):
            raise InputError(f"Give a cirq.Sampler, such as cirq.Simulator(), not {sampler!r}.")
        values["sampler"] = CUSTOM
    if not isinstance(values.get("device"), str | os.PathLike | None):
        values["device"] = CUSTOM
    values["initial"] = _initial(values.get("initial"), ansatz)
    return values


def _initial(initial: Any, ansatz: Ansatz | None) -> str | list[float] | None:
    if isinstance(initial, str) and not initial.lower().endswith(".json"):
        initial = initial if not os.path.isfile(initial) else load_run(initial)
    elif isinstance(initial, str | os.PathLike):
        initial = load_run(initial)
    if initial is None or isinstance(initial, str):
        return initial
    if isinstance(initial, Run):
        theirs = initial.ansatz
        if ansatz is not None and (ansatz.kind, ansatz.network) != (theirs.kind, theirs.network):
            raise InputError(
                f"The initial angles are for {theirs.kind} on the {theirs.network} network, and "
                "mean something else here. Use the same --ansatz and --network."
            )
        initial = initial.parameters
    try:
        angles = np.array(initial, dtype=float)
    except (TypeError, ValueError):
        angles = np.array(np.nan)
    if angles.ndim != 1 or not np.isfinite(angles).all():
        raise InputError("The initial angles must be a name, a run, or a list of finite numbers.")
    return angles.tolist()


def resumed_options(saved: Run, values: Mapping[str, Any], path: PathLike) -> Options:
    """The saved options. Any that is given again must agree."""
    options = read_options(saved.options)
    for name, value in read_values(values).items():
        if value != (stored := getattr(options, name)):
            has = "none" if stored in (None, ()) else stored
            detail = "" if name == "initial" else f", which has {has}"
            raise InputError(
                f"{flag(name)} contradicts {path}{detail}. Leave it out to take the saved value."
            )
    return options


def check_objects(options: Options, values: Mapping[str, Any], path: PathLike) -> None:
    for name in ("optimizer", "sampler", "device"):
        if getattr(options, name) == CUSTOM and values.get(name) is None:
            raise InputError(
                f"{path} was run with a Python object as its {name}, which a file cannot hold. "
                f"Resume it from Python, and give {name}= again."
            )


def check_same_ansatz(ansatz: Ansatz, saved: Ansatz, path: PathLike) -> None:
    if ansatz.order is None and ansatz.network == saved.network:
        ansatz = replace(ansatz, order=saved.order)
    if describe_ansatz(ansatz) != describe_ansatz(saved):
        raise InputError(f"{path} is a run of {saved}, not of {ansatz}. Choose another file.")

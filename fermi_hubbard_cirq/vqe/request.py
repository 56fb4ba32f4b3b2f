"""What a caller asks of a run: plain options, and the Python objects that no record can hold."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, pinned, tailoring_of
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.ansatz.seeding import can_seed, inheriting, seeded
from fermi_hubbard_cirq.compiler.samplers import sampler_kind
from fermi_hubbard_cirq.hardware.devices.loading import DeviceLike
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.vqe.optimizers import OPTIMIZERS
from fermi_hubbard_cirq.vqe.options import CUSTOM, Options, flag, read_options
from fermi_hubbard_cirq.vqe.results.record import Run, load_run
from fermi_hubbard_cirq.vqe.starts import INITIALS

if TYPE_CHECKING:
    import cirq


class Request(NamedTuple):
    """A run as it was asked for.

    Attributes:
        options: Each checked alone, with `custom` in place of a Python object.
        given: The names of those that were not left out.
        optimizer: The caller's own function, if any. So too `sampler` and `device`.
        source: The run that the initial angles come from, if they do.
    """

    options: Options
    given: frozenset[str]
    optimizer: Callable[..., Any] | None = None
    sampler: "cirq.Sampler | None" = None
    device: "DeviceLike | None" = None
    source: Run | None = None


def read_request(
    *,
    optimizer: Any = None,
    sampler: Any = None,
    device: Any = None,
    initial: Any = None,
    **plain: Any,
) -> Request:
    """From keywords that are named as the fields of `Options`. None leaves one out."""
    if optimizer == CUSTOM:
        raise InputError("A custom optimiser is a function, which only Python can give.")
    if sampler is not None:
        own_device = sampler_kind(sampler).device(sampler)
        device = own_device if device is None else device
    function, source = optimizer if callable(optimizer) else None, _initial_run(initial)
    plain.update(
        optimizer=optimizer if function is None else CUSTOM,
        sampler=None if sampler is None else CUSTOM,
        device=device if isinstance(device, str | os.PathLike | None) else CUSTOM,
        initial=_initial(source.parameters if source else initial),
    )
    given = frozenset(name for name, value in plain.items() if value is not None)
    return Request(read_options(plain), given, function, sampler, device, source)


def _initial_run(initial: Any) -> Run | None:
    is_file = isinstance(initial, str) and (
        initial.lower().endswith(".json") or (initial not in INITIALS and os.path.isfile(initial))
    )
    if is_file or isinstance(initial, os.PathLike):
        return load_run(initial)
    return initial if isinstance(initial, Run) else None


def chosen_ansatz(
    model: HubbardModel, choices: Mapping[str, Any], request: Request
) -> tuple[Ansatz, Request]:
    """From keywords of `Ansatz`. A tailored initial run or a gate budget supplies the rest."""
    options, theirs = request.options, request.source and request.source.ansatz
    taken: dict[str, Any] = {}
    if theirs and (tailoring_of(theirs) or options.max_gates is not None):
        taken = {name: getattr(theirs, name) for name in ("kind", "filling", "start", "network")}
        taken["layers"] = theirs.layers
    if options.max_gates is None:
        return Ansatz(model, **{**taken, **choices}), request
    from fermi_hubbard_cirq.vqe.gate_budget.choices import outline

    if isinstance(options.initial, tuple) and not theirs:
        raise InputError(
            "A gate budget chooses the circuit, so it cannot take bare angles. Give a run."
        )
    fixed = {*choices, *taken.keys() - {"layers"}}
    if theirs or not isinstance(choices.get("onsite_steps"), int | None):
        fixed.add("onsite_layers")
    if theirs and len(theirs.onsite_layers) > 1:
        taken["onsite_steps"] = theirs.onsite_steps
    options = replace(options, fixed=tuple(sorted(fixed)))
    return outline(model, {**taken, **choices}, options.backend), request._replace(options=options)


def following_source(ansatz: Ansatz, request: Request) -> tuple[Ansatz, Request]:
    """With the choices of the run that seeds this one, and its angles in their places by name."""
    if request.source is None:
        return ansatz, request
    theirs = request.source.ansatz
    ansatz = inheriting(ansatz, theirs)
    order = theirs.order if ansatz.network == theirs.network else None
    first_layers = replace(ansatz, layers=theirs.layers, order=ansatz.order or order)
    if can_seed(theirs, first_layers):
        angles = tuple(seeded(theirs, request.source.parameters, first_layers).tolist())
        request = request._replace(options=replace(request.options, initial=angles))
    return ansatz, request


def check_initial_run(source: Run, ansatz: Ansatz, options: Options) -> list[str]:
    """Refuse angles that mean something else in this ansatz, and note a change of problem."""
    theirs = source.ansatz
    if not can_seed(theirs, replace(ansatz, layers=theirs.layers)):
        raise InputError(
            f"The initial angles are for {theirs}, and do not fit {ansatz}. "
            "Use the same lattice, --ansatz, --network and --architecture, and no fewer "
            "--onsite-steps."
        )
    problems = [(a.model, a.filling, a.starting_state.name) for a in (theirs, ansatz)]
    if bool(source.superposition) != (options.degenerate == "superposition"):
        return ["Only one of this run and that of the initial angles starts from a superposition."]
    if problems[0] != problems[1]:
        return [f"The initial angles were optimised for another problem: {theirs}."]
    return []


def _initial(initial: Any) -> str | list[float] | None:
    if isinstance(initial, str) and re.fullmatch(r"[\[( ]*[-.\d][-+.,\de\s]*[\])]?", initial):
        raise InputError(
            "--initial takes a name, or the record that `vqe -o` wrote. Angles alone can be given "
            "only in Python, as a list: run_vqe(ansatz, initial=[0.1, 0.2])."
        )
    if initial is None or isinstance(initial, str):
        return initial
    try:
        angles = np.array(initial, dtype=float)
    except (TypeError, ValueError):
        angles = np.array(np.nan)
    if angles.ndim != 1 or not np.isfinite(angles).all():
        raise InputError("The initial angles must be a name, a run, or a list of finite numbers.")
    return angles.tolist()


def resumed_options(saved: Run, request: Request, path: PathLike) -> Options:
    """The saved options. Any that is given again must agree."""
    options = read_options(saved.options).settled()
    options = replace(options, initial=implied_initial(saved) or options.initial)
    for name in (field.name for field in fields(Options) if field.name in request.given):
        if getattr(request.options, name) != (stored := getattr(options, name)):
            has = "none" if stored in (None, ()) else stored
            detail = "" if name == "initial" else f", which has {has}"
            raise InputError(
                f"{flag(name)} contradicts {path}{detail}. Leave it out to take the saved value."
            )
    return options


def with_saved_budget(request: Request, saved: Run | None) -> Request:
    """With those options of a resumed gate budget that choose its ansatz, unless they are given."""
    if saved is None or (options := read_options(saved.options)).max_gates is None:
        return request
    taken = {name: getattr(options, name) for name in {"max_gates", "backend"} - request.given}
    return request._replace(options=replace(request.options, **taken))


def check_left_open(saved: Run, given: Iterable[str], path: PathLike) -> None:
    """Refuse to fix, on resuming, a choice that the run's gate budget makes."""
    options = read_options(saved.options)
    left_open = {"layers", "start", "network", "order", "onsite_steps"} - set(options.fixed)
    if options.max_gates is not None and (late := left_open.intersection(given)):
        raise InputError(
            f"{flag(min(late))} contradicts {path}, which leaves it to --max-gates. "
            "Leave it out, or choose another file."
        )


def implied_initial(run: Run) -> str | None:
    """The one start of a run of format version 1, if the same options now ask for a search."""
    if run.format_version > 1 or not read_options(run.options).searches:
        return None
    optimizer = OPTIMIZERS.get(run.options["optimizer"])
    return optimizer.initial if optimizer else "paper"


def check_objects(options: Options, request: Request, path: PathLike) -> None:
    for name in ("optimizer", "sampler", "device"):
        if getattr(options, name) == CUSTOM and name not in request.given:
            raise InputError(
                f"{path} was run with a Python object as its {name}, which a file cannot hold. "
                f"Resume it from Python, and give {name}= again."
            )


def check_same_ansatz(ansatz: Ansatz, saved: Ansatz, path: PathLike) -> None:
    if ansatz.order is None and ansatz.network == saved.network:
        ansatz = replace(ansatz, order=saved.order)
    if describe_ansatz(replace(ansatz, _pin=pinned(saved))) != describe_ansatz(saved):
        raise InputError(f"{path} is a run of {saved}, not of {ansatz}. Choose another file.")

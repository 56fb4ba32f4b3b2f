"""The runs of a study as plain data that a worker can do anywhere, each checked beforehand."""

import hashlib
import json
import tempfile
import time
import warnings
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, tailoring_of
from fermi_hubbard_cirq.ansatz.record import describe_tailoring, with_tailoring
from fermi_hubbard_cirq.hardware.devices.loading import device_text, load_device, processor_name
from fermi_hubbard_cirq.model.document import describe_model, restore_model
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.model_file import model_from
from fermi_hubbard_cirq.model.options import contradicted
from fermi_hubbard_cirq.studies.sweep import MODEL_KEYS, OPTION_KEYS, Choice, Sweep
from fermi_hubbard_cirq.support.documents import naming
from fermi_hubbard_cirq.support.errors import InputError, InputWarning, TooLargeError
from fermi_hubbard_cirq.support.files import to_json
from fermi_hubbard_cirq.vqe.options import Options
from fermi_hubbard_cirq.vqe.request import Request, chosen_ansatz, following_source, read_request
from fermi_hubbard_cirq.vqe.run import Saving, check_run, start_run

# A shorter run starts again after a kill, which keeps its result the same to the last digit.
_SECONDS_BEFORE_CHECKPOINTS = 30


class Task(NamedTuple):
    """One run. It holds the contents of any file that it names, and its name is their hash."""

    name: str
    label: str
    specification: dict[str, Any]
    memory: int


class Outcome(NamedTuple):
    """The record as text, or else why there is none."""

    record: str | None
    error: str | None = None
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    final: bool = False  # whether going on from the checkpoint would end the same way


def tasks_of(sweep: Sweep, *, local: bool) -> list[Task]:
    """A task for each choice. Only a `local` study is held to this machine's memory."""
    swept, tasks, needs = sweep.swept, [], dict[str, int]()
    labelled = [(choice, label_of(choice, swept)) for choice in sweep.choices]
    # Faults that need no solver come first, so that a typing error is never waited for.
    for choice, label in labelled:
        with naming(f"{sweep.name}, in the run {label}"):
            _quick_check(choice)
    for choice, label in labelled:
        with naming(f"{sweep.name}, in the run {label}"):
            made = _specification(choice)
            any_seed = _digest({**made, "options": {**made["options"], "seed": 0}})
            if any_seed not in needs:
                needs[any_seed] = _memory(made, choice.get("initial"), local=local)
        tasks.append(Task(_digest(made), label, made, needs[any_seed]))
    return tasks


def name_of(choice: Choice) -> str:
    return _digest(_specification(choice))


def label_of(choice: Choice, keys: list[str]) -> str:
    named = [key for key in keys or ("lattice", "model") if key in choice]
    parts = (str(choice[key]) if key == "lattice" else f"{key} {choice[key]}" for key in named)
    return ", ".join(parts) or "with the defaults"


def execute(task: Task, checkpoint: str | None) -> Outcome:
    """Do the run, going on from `checkpoint` if that file exists. It never raises."""
    began, cpu = time.perf_counter(), time.process_time()
    try:
        with tempfile.TemporaryDirectory() as folder:
            # Any doubt about the input was voiced when the study was checked.
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                ansatz, request = _restore(task.specification, Path(folder))
            saving = Saving(checkpoint, checkpoint is not None, after=_SECONDS_BEFORE_CHECKPOINTS)
            run = start_run(ansatz, request, saving)
        record, error, final = to_json(run.to_dict()), None, True
    except Exception as failure:
        kind = "" if isinstance(failure, InputError) else f"{type(failure).__name__}: "
        record, error = None, f"{kind}{failure}".removesuffix(": ")
        final = not isinstance(failure, MemoryError | TooLargeError | OSError)
    return Outcome(record, error, time.perf_counter() - began, time.process_time() - cpu, final)


def _digest(specification: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(specification, sort_keys=True).encode()).hexdigest()[:16]


def _quick_check(choice: Choice) -> dict[str, Any]:
    is_lowest = str(choice.get("filling")).casefold() == "lowest"
    return _specification({**choice, "filling": "half", "start": "free"} if is_lowest else choice)


def _specification(choice: Choice) -> dict[str, Any]:
    """Only options that differ from their defaults are listed, so new ones leave names alone."""
    model = _model(choice)
    named = {"kind": "ansatz", "layers": "layers", "network": "network", "start": "start"}
    chosen = {argument: choice[key] for argument, key in named.items() if key in choice}
    if choice.get("onsite_steps") is not None:
        chosen["onsite_steps"] = choice["onsite_steps"]
    chosen["filling"] = _filling(model, choice.get("filling", "half"))
    values = {key: choice.get(key) for key in OPTION_KEYS}
    if choice.get("noise") == 0:
        del values["noise"]  # so that one sweep can hold exact runs and noisy ones
    defaults = asdict(Options())
    ansatz, request = following_source(*chosen_ansatz(model, chosen, read_request(**values)))
    settled = request.options.settled()
    options = {k: v for k, v in asdict(settled).items() if v != defaults[k]}
    if "device" in options:
        device = options["device"]
        options["device"] = processor_name(device) or [Path(device).name, device_text(device)]
    described = {argument: getattr(ansatz, argument) for argument in (*named, "filling")}
    if ansatz.onsite_steps is not None:
        described["onsite_steps"] = ansatz.onsite_steps
    specification = {"model": describe_model(model), "ansatz": described, "options": options}
    if tailoring := tailoring_of(ansatz):
        described["order"], specification["tailoring"] = ansatz.order, describe_tailoring(tailoring)
    return specification


@cache
def _filling(model: HubbardModel, filling: str | int) -> tuple[int, int]:
    return Ansatz(model, filling=filling).filling


def _model(choice: Choice) -> HubbardModel:
    given = {key: choice[key] for key in MODEL_KEYS if key in choice}
    if ("lattice" in given) == ("model" in given):
        raise InputError('Give one of lattice and model, such as lattice = ["2x2", "2x3"].')
    if "lattice" in given:
        return restore_model({**given, "lattice": str(given["lattice"])})
    path = given.pop("model")
    model = model_from(path, given)
    if key := contradicted(model, given):
        raise InputError(f"{path} has its own {key}. Leave it out of one of the two files.")
    return model


def _restore(specification: dict[str, Any], folder: Path, **changes: Any) -> tuple[Ansatz, Request]:
    arguments = {**specification["options"], **changes}
    if isinstance(arguments.get("device"), list):
        name, text = arguments["device"]
        (folder / name).write_text(text, encoding="utf-8")
        arguments["device"] = load_device(folder / name)
    ansatz = Ansatz(restore_model(specification["model"]), **specification["ansatz"])
    if "tailoring" in specification:
        ansatz = with_tailoring(ansatz, specification["tailoring"])
    return ansatz, read_request(**arguments)


def _memory(specification: dict[str, Any], initial: str | None, *, local: bool) -> int:
    with tempfile.TemporaryDirectory() as folder:
        try:
            return check_run(*_restore(specification, Path(folder), initial=initial))
        except TooLargeError:
            if local:
                raise
            return 0

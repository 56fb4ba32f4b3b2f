"""What a run needs, beyond its record, to go on as if it had never stopped."""

import base64
import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import parse_json, read_text
from fermi_hubbard_cirq.vqe.evaluation.estimators import Tally
from fermi_hubbard_cirq.vqe.optimizers.base import State
from fermi_hubbard_cirq.vqe.results.history import Point
from fermi_hubbard_cirq.vqe.results.record import FINISHED, FORMAT, Run
from fermi_hubbard_cirq.vqe.results.trial import Trial


class Snapshot(NamedTuple):
    """A run between two steps. `state` is the optimiser's, or None between two descents."""

    trials: tuple[Trial, ...]
    history: tuple[Point, ...]
    tally: Tally
    random: Mapping[str, Any]
    state: State | None = None
    steps: int = 0
    energy: float = 0.0


def with_checkpoint(run: Run, snapshot: Snapshot) -> Run:
    state = snapshot.state and {key: _encode(value) for key, value in snapshot.state.items()}
    checkpoint = {
        # As text, because many JSON readers round integers of 128 bits.
        "random": json.dumps(snapshot.random),
        "state": state,
        "steps": snapshot.steps,
        "energy": snapshot.energy,
    }
    return replace(run, checkpoint={**checkpoint, "digest": _digest(run, checkpoint)})


def read_checkpoint(run: Run, path: PathLike) -> Snapshot:
    saved = dict(run.checkpoint) if isinstance(run.checkpoint, dict) else {}
    if saved.pop("digest", None) != _digest(run, saved):
        raise InputError(
            f"{path} has been changed since it was saved, so it cannot be resumed. "
            f"Start a new run from its angles with --initial {path}."
        )
    state = saved["state"] and {key: _decode(value) for key, value in saved["state"].items()}
    tally = Tally(run.evaluations, run.circuit_evaluations, run.discarded)
    random = json.loads(saved["random"])
    return Snapshot(run.trials, run.history, tally, random, state, saved["steps"], saved["energy"])


def refuse_to_overwrite(path: PathLike) -> None:
    """A run that could still be resumed is not replaced by a new one."""
    try:
        document = parse_json(read_text(path), path)
    except InputError:
        return
    is_run = isinstance(document, dict) and document.get("format") == FORMAT
    if is_run and document.get("status") != FINISHED:
        raise InputError(
            f"{path} holds an unfinished run. Add --resume to go on, or --force to replace it."
        )


def _digest(run: Run, checkpoint: Mapping[str, Any]) -> str:
    # Fields that a later version adds to a row stay out, so that older checkpoints still match.
    trials = [trial[: len(Trial._fields)] for trial in run.trials]
    resumed = (run.requested, run.options, trials, run.history, checkpoint)
    return hashlib.sha256(json.dumps(resumed, sort_keys=True).encode()).hexdigest()


def _encode(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    return {
        "shape": value.shape,
        "float64": base64.b64encode(value.astype("<f8").tobytes()).decode(),
    }


def _decode(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return np.frombuffer(base64.b64decode(value["float64"]), "<f8").reshape(value["shape"]).copy()

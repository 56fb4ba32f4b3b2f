"""`evolve`: from a request to a finished evolution, saved on the way so that it can be resumed."""

import os
import time as clock
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fermi_hubbard_cirq.compiler.experiments import StepsLike
from fermi_hubbard_cirq.compiler.samplers import sampler_kind
from fermi_hubbard_cirq.display.progress import progress_bar
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.circuits.starts import StartLike, quench_of
from fermi_hubbard_cirq.dynamics.evolving import Evolver, instants_of
from fermi_hubbard_cirq.dynamics.options import Options, read_values
from fermi_hubbard_cirq.dynamics.results.record import RECORD, Evolution, load_evolution
from fermi_hubbard_cirq.dynamics.results.values import quench_in
from fermi_hubbard_cirq.hardware.devices.loading import DeviceLike, QubitsLike, device_files
from fermi_hubbard_cirq.model.filling import FillingLike
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.outputs import check_output, json_object
from fermi_hubbard_cirq.vqe.options import CUSTOM, flag
from fermi_hubbard_cirq.vqe.results.record import FINISHED, INTERRUPTED, RUNNING
from fermi_hubbard_cirq.vqe.run import Saving

if TYPE_CHECKING:
    import cirq

_SECONDS_BETWEEN_SAVES = 2


def evolve(
    model: HubbardModel,
    time: float | None = None,
    *,
    start: StartLike | None = None,
    filling: FillingLike | None = None,
    times: int | None = None,
    steps: int | None = None,
    trotter_order: int | None = None,
    angles: str | None = None,
    max_gates: int | None = None,
    network: str | None = None,
    exact: bool | None = None,
    backend: str | None = None,
    architecture: str | None = None,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: "QubitsLike | None" = None,
    preparation: str | None = None,
    shots: int | None = None,
    noise: float | str | None = None,
    mitigate: StepsLike | None = None,
    twirl: int | None = None,
    decouple: bool | None = None,
    sampler: "cirq.Sampler | None" = None,
    seed: int | None = None,
    output: PathLike | None = None,
    resume: bool = False,
    force: bool = False,
    progress: bool = False,
) -> Evolution:
    """Make the circuits of exp(-iHt) on a start, and simulate them where that is possible.

    The hardware's options, and those of shots, noise and samplers, are as for `run_vqe`.

    Args:
        model: The Hamiltonian H.
        time: The last time.
        start: A start of `Ansatz`, by default `neel`; a `Run`; another model, for its free ground
            state; or the file of either.
        filling: The default is that of the start if it has one, or else `half`.
        times: How many evenly spaced times end at `time`, each with its own circuit. By default 1.
        steps: The Trotter steps in each circuit. The default is 4 for each unit of time.
        trotter_order: 1 or 2, the default.
        angles: `trotter`, the default without `max_gates`, or `fitted`.
        max_gates: Choose the steps and the angles that do best within so many two-qubit gates.
        network: The default is the one with the fewest gates on the hardware.
        exact: Also evolve the state exactly.
        backend: `auto`, `sector`, `qsim`, `wick`, or `none` to leave the circuits unsimulated.
        output: The record's file, which is written as the times are done.
        resume: Go on with the run in that file, if there is one.
        force: Let `output` replace any file.
        progress: Show a bar on standard error.
    """
    values = read_request(
        time=time,
        times=times,
        steps=steps,
        trotter_order=trotter_order,
        angles=angles,
        max_gates=max_gates,
        network=network,
        exact=exact,
        backend=backend,
        architecture=architecture,
        gateset=gateset,
        device=device,
        avoid=avoid,
        preparation=preparation,
        shots=shots,
        noise=noise,
        mitigate=mitigate,
        twirl=twirl,
        decouple=decouple,
        sampler=sampler,
        seed=seed,
    )
    saving = Saving(output, resume, force)
    saved = saved_evolution(saving, [start, *device_files(device)])
    quench = requested_quench(model, start, filling, saved)
    return run_evolution(quench, values, saving, saved, device, sampler, progress=progress)


def read_request(**given: Any) -> dict[str, Any]:
    """The options that were given, with a word in place of each Python object."""
    sampler, device = given.get("sampler"), given.get("device")
    if sampler is not None and device is None:
        device = sampler_kind(sampler).device(sampler)
    device = device if isinstance(device, str | os.PathLike | None) else CUSTOM
    return read_values({**given, "device": device, "sampler": None if sampler is None else CUSTOM})


def saved_evolution(saving: Saving, inputs: list[Any]) -> Evolution | None:
    """Check the output, and read the run that is to be resumed, if there is one."""
    path, resume, force, _ = saving
    if path is None:
        if resume:
            raise InputError("--resume needs the run's file. Give it with -o RUN.json.")
        return None
    target = check_output(path, RECORD, inputs=inputs, force=force)
    if not target.is_file() or not target.stat().st_size:
        return None
    if resume:
        return load_evolution(path)
    if not force and json_object(target.read_bytes()).get("status", FINISHED) != FINISHED:
        raise InputError(
            f"{path} holds an unfinished run. Add --resume to go on, or --force to replace it."
        )
    return None


def requested_quench(
    model: HubbardModel,
    start: StartLike | None,
    filling: FillingLike | None,
    saved: Evolution | None,
) -> Quench:
    """A saved run's own, which nothing that is given again may contradict."""
    if saved is None:
        return quench_of(model, start, filling)
    own = quench_in(saved)
    is_same = model == own.model
    if is_same and start is not None:
        asked = quench_of(model, start, own.start.filling if filling is None else filling)
        is_same = (asked.name, asked.start.filling) == (own.name, own.start.filling)
        is_same &= np.array_equal(asked.angles, own.angles)
    elif is_same and filling is not None:
        is_same = quench_of(model, "corner", filling).start.filling == own.start.filling
    if not is_same:
        raise InputError(
            f"The saved run is of {own.model}, {own.start.filling}, from {own.name}. Ask for "
            "that, or choose another file."
        )
    return own


def run_evolution(
    quench: Quench,
    values: Mapping[str, Any],
    saving: Saving,
    saved: Evolution | None,
    device: Any = None,
    sampler: Any = None,
    *,
    progress: bool,
) -> Evolution:
    """Ctrl-C saves the times that are done before it goes on its way."""
    options = (Options(**values) if saved is None else _resumed(saved, values)).settled()
    if saved is not None and saved.status == FINISHED:
        return saved
    if device is None and sampler is not None:
        device = sampler_kind(sampler).device(sampler)
    done = [] if saved is None else instants_of(saved)
    with progress_bar(progress) as bar:
        bar.begin("Choosing the circuit", measured=False)
        evolver, last_saved = Evolver(quench, options, device, sampler), clock.monotonic()
        if saved is not None and saved.ansatz != evolver.circuit:
            raise InputError(
                f"{saving.path} has other gates than are chosen here, so it cannot be resumed. "
                "Start again with --force."
            )

        def save(status: str) -> None:
            if saving.path is not None and done:
                evolver.evolution(done, status).save(saving.path, force=True)

        bar.begin("Evolving")
        try:
            for instant in evolver.instants(len(done)):
                done.append(instant)
                bar.update(len(done) / options.times, f"{len(done):,} of {options.times:,} times")
                if clock.monotonic() > last_saved + _SECONDS_BETWEEN_SAVES:
                    save(RUNNING)
                    last_saved = clock.monotonic()
        except BaseException:
            save(INTERRUPTED)
            raise
    save(FINISHED)
    return evolver.evolution(done, FINISHED)


def _resumed(saved: Evolution, values: Mapping[str, Any]) -> Options:
    options = Options(**read_values(saved.options))
    for name, value in values.items():
        if value != (stored := getattr(options, name)):
            raise InputError(
                f"{flag(name)} contradicts the saved run, which has {stored or 'none'}. "
                "Leave it out to take the saved value."
            )
    for name in ("sampler", "device"):
        if getattr(options, name) == CUSTOM and name not in values and saved.status != FINISHED:
            raise InputError(
                f"The saved run had a Python object as its {name}, which a file cannot hold. "
                f"Resume it from Python, and give {name}= again."
            )
    return options

"""Running VQE."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import ArrayLike

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.ansatz.record import restore_ansatz
from fermi_hubbard_cirq.hardware.devices.loading import DeviceLike, QubitsLike, device_files
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.interrupts import ending_promptly
from fermi_hubbard_cirq.support.outputs import check_output
from fermi_hubbard_cirq.vqe.optimizers import OPTIMIZERS
from fermi_hubbard_cirq.vqe.optimizers.minimize import from_function
from fermi_hubbard_cirq.vqe.request import (
    Request,
    check_initial_run,
    check_left_open,
    check_objects,
    check_same_ansatz,
    chosen_ansatz,
    following_source,
    read_request,
    resumed_options,
    with_saved_budget,
)
from fermi_hubbard_cirq.vqe.results.checkpoint import read_checkpoint, refuse_to_overwrite
from fermi_hubbard_cirq.vqe.results.record import (
    FAILED,
    FINISHED,
    INTERRUPTED,
    RUN_RECORD,
    Run,
    load_run,
)
from fermi_hubbard_cirq.vqe.starts import check_initial, default_initial

if TYPE_CHECKING:
    import cirq
    from qiskit.primitives import BaseSamplerV2

    from fermi_hubbard_cirq.vqe.search.loop import Search

_CHOICES = {"kind", "layers", "filling", "start", "network", "order", "onsite_steps"}

LastWords = Callable[[Run | None], None]


class Saving(NamedTuple):
    """Where a run is kept. No checkpoint is written in the first `after` seconds."""

    path: PathLike | None = None
    resume: bool = False
    force: bool = False
    after: float = 0.0


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `run` holds the best point so far."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


def run_vqe(
    ansatz: Ansatz | HubbardModel,
    *,
    max_gates: int | None = None,
    backend: str | None = None,
    optimizer: str | Callable[..., Any] | None = None,
    seed: int | None = None,
    initial: str | PathLike | Run | ArrayLike | None = None,
    max_steps: int | None = None,
    restarts: int | None = None,
    grow: bool | None = None,
    target_fidelity: float | None = None,
    max_layers: int | None = None,
    degenerate: str | None = None,
    shots: int | None = None,
    budget: float | None = None,
    noise: float | str | None = None,
    mitigate: str | Sequence[str] | None = None,
    twirl: int | None = None,
    decouple: bool | None = None,
    sampler: "cirq.Sampler | BaseSamplerV2 | None" = None,
    architecture: str | None = None,
    gateset: str | None = None,
    device: "DeviceLike | None" = None,
    avoid: "QubitsLike | None" = None,
    preparation: str | None = None,
    output: PathLike | None = None,
    resume: bool = False,
    force: bool = False,
    progress: bool = False,
    **choices: Any,
) -> Run:
    """Minimise the ansatz's energy. None takes the default or, with `resume`, the saved value.

    Args:
        ansatz: What to optimise, or a model. With a model, `choices` are keywords of `Ansatz`, such
            as `filling`.
        max_gates: Find the lowest energy whose costliest measured circuit has at most so many
            two-qubit gates on the hardware. It makes every choice of the ansatz that is not given.
        backend: `qsim`, `sector`, `wick`, or `auto`: the sector backend, then the final circuit
            on qsim, or wick for one onsite step on a large lattice. Shots on up to 16 qubits come
            from qsim.
        optimizer: `lbfgs` (the default), `spsa-averaged` (the default with shots), `spsa`,
            `spsa-plain`, `cd`, `bayesmgd`, or a function like `scipy.optimize.minimize`.
        seed: Repeats the run. By default one is drawn, and recorded.
        initial: The first angles: `paper` (1/L), `half-hops`, `small-hops`, `random`, `two-body`,
            `free-model`, a list, or a run or its file. Missing layers are added at zero. By
            default, a run with exact energies tries them all, and grows layer by layer.
        max_steps: The most steps of a descent: 1000, or with shots as many as the budget allows.
        restarts: Further descents for each number of layers, from other angles.
        grow: Add one layer at a time, each to the optimum before.
        target_fidelity: Add layers to the ansatz until this fidelity is reached.
        max_layers: The most layers for that search, 40 by default.
        degenerate: For a degenerate free ground state, start from `one` determinant, from `each`,
            or from the best `superposition`.
        shots: Sample each measurement setting so many times for an estimate.
        budget: The most circuit evaluations. The default pays for 1200 estimates a descent.
        noise: The paper's error probability, or `device` for the device's calibrated model.
        mitigate: `all`, or some of `postselect`, `readout`, `time-reversal` and `tflo`.
        twirl: Share each circuit's shots among so many Pauli-twirled copies.
        decouple: Give idle qubits echo pulses.
        sampler: Take the shots from this Cirq sampler or Qiskit `SamplerV2`, in batches. The
            backend of a Qiskit sampler is the default `device`.
        architecture: As for `compile_ansatz`, as are `gateset`, `device`, `avoid` and
            `preparation`. They fix the circuit that noise and a sampler act on.
        output: The file for the record, which is also the checkpoint while the run goes on.
        resume: Go on from `output`, if it exists.
        force: Replace `output` even if it is not a finished run's record.
        progress: Show progress on standard error.

    Raises:
        KeyboardInterrupt: After Ctrl-C, once the checkpoint is saved. If a step had been made, its
            `run` holds the best point so far.
    """
    request = read_request(
        max_gates=max_gates,
        backend=backend,
        optimizer=optimizer,
        seed=seed,
        initial=initial,
        max_steps=max_steps,
        restarts=restarts,
        grow=grow,
        target_fidelity=target_fidelity,
        max_layers=max_layers,
        degenerate=degenerate,
        shots=shots,
        budget=budget,
        noise=noise,
        mitigate=mitigate,
        twirl=twirl,
        decouple=decouple,
        sampler=sampler,
        architecture=architecture,
        gateset=gateset,
        device=device,
        avoid=avoid,
        preparation=preparation,
    )
    if unknown := choices.keys() - (_CHOICES if isinstance(ansatz, HubbardModel) else ()):
        raise TypeError(f"run_vqe() got an unexpected keyword argument {min(unknown)!r}")
    saving = Saving(output, resume, force)
    request = with_saved_budget(request, saved_run(saving, [request.device]) if resume else None)
    if isinstance(ansatz, HubbardModel):
        given = {name: value for name, value in choices.items() if value is not None}
        ansatz, request = chosen_ansatz(ansatz, given, request)
    elif isinstance(ansatz, Ansatz) and request.options.max_gates is not None:
        own = {name: getattr(ansatz, name) for name in _CHOICES}
        ansatz, request = chosen_ansatz(ansatz.model, own, request)
    return start_run(ansatz, request, saving, progress=progress)


def start_run(
    ansatz: Ansatz,
    request: Request,
    saving: Saving,
    *,
    progress: bool = False,
    last_words: LastWords | None = None,
) -> Run:
    """`run_vqe`, once its keywords are read.

    With `last_words`, Ctrl-C does not wait for a long computation: the run is saved and given to
    them, and the process ends.
    """
    if not isinstance(ansatz, Ansatz):
        raise InputError(
            f"Give an Ansatz, such as Ansatz(model, layers=3), or a model, not {ansatz!r}."
        )
    ansatz, request = following_source(ansatz, request)
    saved, output = saved_run(saving, device_files(request.device)), saving.path
    if saved is None or output is None:
        search = _search(ansatz, request, None)
    else:
        requested = requested_ansatz(saved, output)
        check_left_open(saved, request.options.fixed, output)
        check_same_ansatz(ansatz, requested, output)
        options = resumed_options(saved, request, output)
        if saved.status == FINISHED:
            return saved
        check_objects(options, request, output)
        snapshot = read_checkpoint(saved, output)
        search = _search(requested, request._replace(options=options), saved.notes)
        search.resume(snapshot, saved.exact_energy)
    search.save_to(output, after=saving.after)
    return _carry_out(search, output, progress, last_words)


def check_run(ansatz: Ansatz, request: Request) -> int:
    """Refuse what `run_vqe` would refuse before any work, and return the bytes that it needs."""
    return _search(*following_source(ansatz, request), None).memory_needed()


def saved_run(saving: Saving, read: Sequence[object]) -> Run | None:
    """Check that the record can be written, and return the run to resume if there is one.

    The run of the initial angles is not among the files `read`: like a resumed one, it may be
    improved in place, and the new record keeps its angles.
    """
    output, resume, force, _ = saving
    if output is None:
        if resume:
            raise InputError("--resume needs the file of the run. Add -o RUN.json.")
        return None
    target = check_output(output, RUN_RECORD, inputs=read, force=force or resume)
    if not (resume or force):
        refuse_to_overwrite(output)
    return load_run(output) if resume and target.exists() and target.stat().st_size else None


def requested_ansatz(saved: Run, path: PathLike) -> Ansatz:
    try:
        return restore_ansatz(saved.requested)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{path} is damaged: it does not say what was asked for.") from None


def _search(ansatz: Ansatz, request: Request, notes: Sequence[str] | None) -> "Search":
    """`notes` are those of the run that is resumed, if one is."""
    from fermi_hubbard_cirq.vqe.evaluation.engine import Engine
    from fermi_hubbard_cirq.vqe.gate_budget.plan import BudgetPlan
    from fermi_hubbard_cirq.vqe.search.layered import LayeredPlan
    from fermi_hubbard_cirq.vqe.search.loop import Search

    options, source = request.options.settled(), request.source
    engine = Engine(ansatz, options, request.device, request.sampler)
    doubts = check_initial_run(source, engine.ansatz, options) if source else []
    check_initial(options.initial, engine.ansatz)
    function = request.optimizer
    optimizer = OPTIMIZERS[str(options.optimizer)] if function is None else from_function(function)
    if notes is None:
        if options.degenerate != "one" and ansatz.start != "free":
            raise InputError(f"--degenerate is for the free start, not --start {ansatz.start}.")
        is_chosen = options.degenerate == "one" and options.max_gates is None
        notes = [*(ansatz.notes if is_chosen else ()), *doubts]
    if options.max_gates is not None:
        return Search(engine, BudgetPlan(engine), optimizer, notes)
    amplitudes = engine.simulator.amplitudes(engine.ansatz)
    initial = default_initial(optimizer.initial, engine.ansatz)
    plan = LayeredPlan(engine.ansatz, options, initial, amplitudes)
    return Search(engine, plan, optimizer, notes)


def _carry_out(
    search: "Search", output: PathLike | None, progress: bool, last_words: LastWords | None
) -> Run:
    from threadpoolctl import threadpool_limits

    from fermi_hubbard_cirq.vqe.search.progress import showing_progress

    def abandon(say: LastWords) -> None:
        shown.close()
        say(_keep(search, output, INTERRUPTED))

    shown = ExitStack()
    deadline = ending_promptly(partial(abandon, last_words)) if last_words else nullcontext()
    try:
        # The matrices here are small, and idle BLAS threads would spin against the simulators'.
        with deadline, shown, threadpool_limits(1, "blas"):
            run = search.run(shown.enter_context(showing_progress(progress)))
    except BaseException as error:
        # Numba turns a KeyboardInterrupt into the cause of a SystemError.
        interrupted = any(isinstance(e, KeyboardInterrupt) for e in (error, error.__cause__))
        kept = _keep(search, output, INTERRUPTED if interrupted else FAILED)
        if kept is not None and interrupted:
            raise Interrupted(kept) from None
        raise
    if output is not None:
        run.save(output, force=True)
    return run


def _keep(search: "Search", output: PathLike | None, status: str) -> Run | None:
    """Save the run as it stands, and return it."""
    run = search.so_far(status)
    if output is None:
        return run
    # A run with no energy yet is not worth more than what the file holds.
    if run is None and status == INTERRUPTED and not os.path.exists(output):
        run = search.unstarted()
    if run is not None:
        run.save(output, force=True)
    return run

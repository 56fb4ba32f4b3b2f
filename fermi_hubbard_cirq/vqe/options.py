"""The options of a run: checked before any work, and stored as plain data in its record."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from fermi_hubbard_cirq.ansatz.ansatz import MAX_LAYERS
from fermi_hubbard_cirq.compiler.experiments import read_steps
from fermi_hubbard_cirq.compiler.protection import Protection
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.devices.loading import read_qubits
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.support.errors import InputError, choose, finite_number, whole_number
from fermi_hubbard_cirq.vqe.optimizers import DEFAULT_EXACT, DEFAULT_WITH_SHOTS, OPTIMIZERS
from fermi_hubbard_cirq.vqe.simulators import AUTO, QSIM, SIMULATORS, Needs
from fermi_hubbard_cirq.vqe.starts import INITIALS

DEGENERATE = ("one", "each", "superposition")
DEVICE_NOISE = "device"
# What the record holds in place of a Python object.
CUSTOM = "custom"

MAX_SHOTS = 10**9
MAX_RESTARTS = 1000


@dataclass(frozen=True)
class Options:
    """`run_vqe`'s options, each in its standard spelling. None leaves the choice to the run."""

    backend: str = AUTO
    optimizer: str | None = None
    seed: int | None = None
    architecture: str | None = None
    gateset: str | None = None
    device: str | None = None
    avoid: tuple[tuple[int, int] | int, ...] = ()
    preparation: str | None = None
    shots: int | None = None
    budget: int | None = None
    noise: float | str | None = None
    mitigate: tuple[str, ...] = ()
    twirl: int = 0
    decouple: bool = False
    sampler: str | None = None
    initial: str | tuple[float, ...] | None = None
    restarts: int = 0
    grow: bool = False
    target_fidelity: float | None = None
    max_layers: int | None = None
    degenerate: str = "one"
    max_steps: int | None = None
    max_gates: int | None = None
    fixed: tuple[str, ...] = ()  # the choices of the ansatz that `max_gates` must leave alone

    @property
    def runs_circuits(self) -> bool:
        """Whether shots come from the compiled circuits, and not from one simulated state."""
        return bool(self.noise or self.mitigate or self.sampler)

    @property
    def searches(self) -> bool:
        """Whether the run tries several starts. With no steps, it evaluates the optimiser's own."""
        return self.initial is None and self.shots is None and self.max_steps != 0

    @property
    def needs(self) -> Needs:
        states = self.shots or self.target_fidelity or self.degenerate == "superposition"
        return Needs(self.shots is None, bool(states), self.noise == DEVICE_NOISE)

    def settled(self) -> "Options":
        """Check the options together, and choose the optimiser and the seed if they are open."""
        optimizer = self.optimizer or (DEFAULT_WITH_SHOTS if self.shots else DEFAULT_EXACT)
        seed = secrets.randbits(32) if self.seed is None else self.seed
        options = replace(self, optimizer=optimizer, seed=seed)
        if conflict := next((message for holds, message in _conflicts(options) if holds), None):
            raise InputError(conflict)
        return options

    def to_dict(self) -> dict[str, Any]:
        """With lists for tuples, so that a run equals the one that is read back."""
        return json.loads(json.dumps(asdict(self)))


def _count(value: object, what: str, least: int, most: int) -> int:
    """A whole number, which may be written as 6e7."""
    whole = isinstance(value, float) and value.is_integer()
    return whole_number(int(value) if whole else value, what, least=least, most=most)  # type: ignore[call-overload]


def _noise(value: Any) -> float | str:
    if isinstance(value, str):
        if value.strip().casefold() == DEVICE_NOISE:
            return DEVICE_NOISE
        try:
            value = float(value)
        except ValueError:
            raise InputError(
                f"Cannot read the noise {value!r}. Give a probability such as 0.001, or device."
            ) from None
    if not 0 <= finite_number(value, "The noise") <= 1:
        raise InputError(f"The noise is a probability, from 0 to 1, not {value:g}.")
    return float(value)


def _fidelity(value: object) -> float:
    if not 0 < (fidelity := finite_number(value, "The target fidelity")) < 1:
        raise InputError(f"The target fidelity must lie between 0 and 1, as 0.99, not {value}.")
    return fidelity


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"grow must be true or false, not {value!r}.")
    return bool(value)


_READERS: dict[str, Any] = {
    "backend": lambda value: choose(value, (AUTO, *SIMULATORS), "backend"),
    "optimizer": lambda value: value if value == CUSTOM else choose(value, OPTIMIZERS, "optimiser"),
    "seed": lambda value: whole_number(value, "The seed", least=0, most=2**128),
    "architecture": lambda value: choose(value, ARCHITECTURES, "architecture"),
    "gateset": lambda value: choose(value, GATESETS, "gate set"),
    "device": str,
    "avoid": lambda value: tuple(
        sorted(read_qubits(value), key=lambda q: (q,) if type(q) is int else q)
    ),
    "preparation": lambda value: str(value).strip().casefold(),
    "shots": lambda value: _count(value, "The number of shots", 1, MAX_SHOTS),
    "budget": lambda value: _count(value, "The budget", 1, 10**18),
    "noise": _noise,
    "mitigate": read_steps,
    "twirl": lambda value: Protection(value).twirl,
    "decouple": lambda value: Protection(decouple=value).decouple,
    "sampler": str,
    "initial": lambda v: choose(v, INITIALS, "initial angles") if isinstance(v, str) else tuple(v),
    "restarts": lambda value: _count(value, "The number of restarts", 0, MAX_RESTARTS),
    "grow": _switch,
    "target_fidelity": _fidelity,
    "max_layers": lambda value: _count(value, "The most layers", 1, MAX_LAYERS),
    "degenerate": lambda value: choose(value, DEGENERATE, "remedy for a degenerate start"),
    "max_gates": lambda value: _count(value, "The most gates", 0, 10**9),
    "fixed": lambda value: tuple(sorted(map(str, value))),
    "max_steps": lambda value: _count(value, "The most steps", 0, 10**12),
}


def read_options(values: Mapping[str, Any]) -> Options:
    """From a caller's keywords or a record. Each value that is not None is checked alone."""
    names = (field.name for field in fields(Options) if values.get(field.name) is not None)
    return Options(**{name: _READERS[name](values[name]) for name in names})


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _gate_budget_conflicts(options: Options) -> list[tuple[object, str]]:
    others = {
        "grow": options.grow,
        "target_fidelity": options.target_fidelity,
        "degenerate": options.degenerate != "one",
        "optimizer": options.optimizer != DEFAULT_EXACT,
    }
    return [
        (
            options.shots or options.noise or options.mitigate or options.sampler,
            "--max-gates searches with exact energies. Run it with -o RUN.json, and then sample "
            "that circuit with --initial RUN.json --max-steps 0 --shots M.",
        ),
        (options.max_steps == 0, "--max-gates must optimise. Leave out --max-steps 0."),
        *(
            (
                given,
                f"--max-gates makes its own search, with {DEFAULT_EXACT}. Leave out {flag(name)}.",
            )
            for name, given in others.items()
        ),
    ]


def _conflicts(options: Options) -> list[tuple[object, str]]:
    exact, optimizer = options.shots is None, OPTIMIZERS.get(options.optimizer or "")
    needs_shots = "is for sampled energies. Add --shots, such as --shots 1000."
    return [
        *(_gate_budget_conflicts(options) if options.max_gates is not None else ()),
        (
            not exact and optimizer and optimizer.needs_gradient,
            f"{options.optimizer} needs exact energies and gradients, which shots do not give. "
            f"Leave out --shots, or use a stochastic optimiser such as {DEFAULT_WITH_SHOTS}.",
        ),
        *(
            (exact and getattr(options, name), f"{flag(name)} {needs_shots}")
            for name in ("budget", "noise", "mitigate")
        ),
        (
            (options.twirl or options.decouple)
            and not (options.sampler or options.noise == DEVICE_NOISE),
            "--twirl and --decouple act on a device's errors. Add --noise device with --shots, "
            "or a sampler in Python.",
        ),
        (exact and options.sampler, "A sampler gives shots. Say how many, such as shots=1000."),
        (
            options.sampler and (options.noise or options.backend != AUTO),
            "A sampler brings its own simulator and noise. Leave out noise and backend.",
        ),
        (
            options.noise == DEVICE_NOISE and options.device is None,
            "--noise device needs a calibration. Add --device, such as --device willow_pink.",
        ),
        (
            options.noise == DEVICE_NOISE and options.backend not in (AUTO, QSIM.name),
            f"A device's noise runs on qsim. Leave out --backend {options.backend}.",
        ),
        (
            not exact and options.target_fidelity,
            "--target-fidelity reads the exact state, which shots do not give. Leave one out.",
        ),
        (
            options.max_layers and not options.target_fidelity,
            "--max-layers bounds the search of --target-fidelity. Add that, or use --layers.",
        ),
        (
            not exact and options.degenerate == "superposition",
            "No circuit prepares a superposition of determinants, so it cannot be sampled. "
            "Leave out --shots, or use --degenerate each.",
        ),
    ]

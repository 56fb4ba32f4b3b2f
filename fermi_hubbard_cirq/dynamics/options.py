"""The options of an evolution: checked before any work, and stored as plain data in its record."""

import json
import secrets
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from fermi_hubbard_cirq.ansatz.catalogue import NETWORKS
from fermi_hubbard_cirq.support.errors import InputError, choose, finite_number, whole_number
from fermi_hubbard_cirq.vqe import options as vqe
from fermi_hubbard_cirq.vqe.simulators import AUTO, QSIM, SECTOR, WICK

TROTTER, FITTED = ANGLES = ("trotter", "fitted")
NO_BACKEND = "none"
BACKENDS = (AUTO, SECTOR.name, QSIM.name, WICK.name, NO_BACKEND)
MAX_TIMES, MAX_STEPS = 10_000, 10_000


@dataclass(frozen=True)
class Options:
    """`evolve`'s options, each in its standard spelling. None leaves the choice to the run."""

    time: float = 0.0
    times: int = 1
    steps: int | None = None
    trotter_order: int = 2
    angles: str | None = None
    max_gates: int | None = None
    network: str | None = None
    exact: bool = False
    backend: str = AUTO
    architecture: str | None = None
    gateset: str | None = None
    device: str | None = None
    avoid: tuple[tuple[int, int] | int, ...] = ()
    preparation: str | None = None
    shots: int | None = None
    noise: float | str | None = None
    mitigate: tuple[str, ...] = ()
    twirl: int = 0
    decouple: bool = False
    sampler: str | None = None
    seed: int | None = None

    @property
    def each_time(self) -> np.ndarray:
        """Rounded, so that a twelfth of 0.6 is 0.05."""
        earlier = (float(f"{self.time * k / self.times:.14g}") for k in range(1, self.times))
        return np.array([*earlier, self.time])

    @property
    def runs_circuits(self) -> bool:
        """Whether shots come from the compiled circuits, and not from one simulated state."""
        return bool(self.noise or self.mitigate or self.sampler)

    def settled(self) -> "Options":
        """Check the options together, and draw a seed if shots need one."""
        if conflict := next((message for holds, message in _conflicts(self) if holds), None):
            raise InputError(conflict)
        needs_seed = self.shots is not None and self.seed is None
        return replace(self, seed=secrets.randbits(32)) if needs_seed else self

    def to_dict(self) -> dict[str, Any]:
        return json.loads(json.dumps(asdict(self)))


def _time(value: Any) -> float:
    if not (time := finite_number(value, "The time", largest=1e300)) > 0:
        raise InputError(f"The time must be more than 0, not {time:g}.")
    return time


def _trotter_order(value: Any) -> int:
    if isinstance(value, bool) or value not in (1, 2):
        raise InputError(f"The Trotter order must be 1 or 2, not {value!r}.")
    return int(value)


def _exact(value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"exact must be true or false, not {value!r}.")
    return bool(value)


# The other options mean what they do for VQE, which reads them.
_READERS: dict[str, Callable[[Any], Any]] = {
    "time": _time,
    "times": lambda value: whole_number(value, "The number of times", least=1, most=MAX_TIMES),
    "steps": lambda value: whole_number(value, "The number of steps", least=1, most=MAX_STEPS),
    "trotter_order": _trotter_order,
    "angles": lambda value: choose(value, ANGLES, "angles"),
    "network": lambda value: choose(value, NETWORKS, "network"),
    "exact": _exact,
    "backend": lambda value: choose(value, BACKENDS, "backend"),
}


def read_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a caller's keywords, or of a record's options, that are not None, each checked."""
    given = {f.name: values[f.name] for f in fields(Options) if values.get(f.name) is not None}
    own = {name: _READERS[name](given.pop(name)) for name in _READERS if name in given}
    shared = vqe.read_options(given)
    return own | {name: getattr(shared, name) for name in given}


def _conflicts(options: Options) -> list[tuple[object, str]]:
    sampled, on_device = options.shots is not None, options.noise == vqe.DEVICE_NOISE
    return [
        (not options.time, "Say how long to evolve, such as --time 1."),
        *(
            (
                getattr(options, name) and not sampled,
                f"{name if name == 'sampler' else vqe.flag(name)} is for sampled values. "
                "Add --shots, such as --shots 1000.",
            )
            for name in ("noise", "mitigate", "sampler")
        ),
        (
            (options.twirl or options.decouple) and not (options.sampler or on_device),
            "--twirl and --decouple act on a device's errors. Add --noise device with --shots, "
            "or a sampler in Python.",
        ),
        (options.sampler and options.noise, "A sampler brings its own noise. Leave out noise."),
        (
            on_device and options.device is None,
            "--noise device needs a calibration. Add --device, such as --device willow_pink.",
        ),
        (
            sampled and options.backend in (WICK.name, NO_BACKEND) and not options.runs_circuits,
            f"--backend {options.backend} holds no state to take shots from. Leave one out.",
        ),
    ]

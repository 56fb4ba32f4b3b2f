"""The angles that a descent starts from. None of them looks at the exact ground state."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.angles import small_hops
from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, schedule
from fermi_hubbard_cirq.ansatz.catalogue import KINDS
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.vqe.optimizers.base import papers_units

# Exact zeros would be a stationary point: the last layer then changes nothing to first order.
_NEARLY_ZERO = 0.05
_SHAKE = 0.15
_TWO_BODY_STARTS, _RIDGE = 10, 0.01


def grown(parameters: Sequence[float], ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    """The angles of a shorter circuit, with layers put in that do almost nothing.

    They go in at a random place, which finds lower minima than the end does. Where the layers
    differ, any other place would change the later ones.
    """
    plan, place = schedule(ansatz), len(parameters)
    if len(plan.period) == 1 and ansatz.onsite_steps is None:
        place = rng.choice(range(0, place + 1, plan.n_parameters(1)))
    added = rng.normal(0, _NEARLY_ZERO, ansatz.n_parameters - len(parameters))
    angles = np.concatenate([parameters[:place], added, parameters[place:]])
    if _has_phases(ansatz):
        new = set(range(place, place + len(added)))
        phases = [gate.chi for gate in ansatz.circuit().gates() if gate.chi in new]
        angles[phases] = rng.uniform(-np.pi, np.pi, len(phases))
    return angles


def padded(parameters: Sequence[float], ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    """The angles of a shorter circuit, then zeros, which leave its state as it is."""
    return np.pad(parameters, (0, ansatz.n_parameters - len(parameters)))


def shaken(parameters: Sequence[float], ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    """`grown`, then moved far enough to reach a neighbouring minimum."""
    return grown(parameters, ansatz, rng) + rng.normal(0, _SHAKE, ansatz.n_parameters)


def _has_phases(ansatz: Ansatz) -> bool:
    return KINDS[ansatz.kind].has_phases


def _lacks_phases(ansatz: Ansatz) -> bool:
    return not _has_phases(ansatz)


def _paper(ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    return ansatz.circuit().initial_parameters()


def _half_hops(ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    """1/L in the units of `papers_units`."""
    return _paper(ansatz, rng) * papers_units(ansatz)


def _random(ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    if _has_phases(ansatz):
        return small_hops(ansatz.circuit(), rng)
    return rng.normal(0, rng.uniform(0.1, 0.4), ansatz.n_parameters)


def _has_two_body(ansatz: Ansatz) -> bool:
    """With two fermions it would be the answer itself, not a start."""
    is_free = ansatz.start == "free" or ansatz.start.startswith("orbitals:")
    return sum(ansatz.filling) > 2 and is_free and KINDS[ansatz.kind].shares_angles


def _two_body(ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    """The small angles that are best for one fermion of each spin, a problem of N² amplitudes."""
    if not (_has_two_body(ansatz) and ansatz.layers):
        return ansatz.initial_parameters()
    starts = rng.normal(0, 0.3, (_TWO_BODY_STARTS, ansatz.n_parameters))
    starts[0] = ansatz.initial_parameters()
    pair = replace(ansatz, filling=Filling(1, 1), start="free")
    return _lowest(pair, starts, np.ones(ansatz.n_parameters, dtype=bool), _RIDGE)


def _free_model(ansatz: Ansatz, rng: np.random.Generator) -> np.ndarray:
    """The paper's pre-initialisation: each spin's gates are optimised with the other spin away."""
    n, name = ansatz.model.lattice.n_sites, ansatz.starting_state.name
    angles = rng.normal(0, _NEARLY_ZERO / 5, ansatz.n_parameters)
    for spin, count in enumerate(ansatz.filling):
        own = np.zeros(ansatz.n_parameters, dtype=bool)
        for gate in ansatz.circuit().gates():
            own[gate.slots] = gate.a // n == gate.b // n == spin
        start = name
        if ":" in name:
            kind, listing = name.split(":")
            up, down = listing.split("/")
            start = f"{kind}:/{down}" if spin else f"{kind}:{up}/"
        if count and own.any():
            alone = replace(ansatz, filling=Filling(count * (1 - spin), count * spin), start=start)
            starts = np.array([ansatz.initial_parameters(), _random(ansatz, rng)]) * own
            angles[own] = _lowest(alone, starts, own, 0.0)[own]
    return angles


def _lowest(ansatz: Ansatz, starts: np.ndarray, free: np.ndarray, ridge: float) -> np.ndarray:
    """The best minimum of energy + ridge |θ|² from any start, moving only the `free` angles."""
    import scipy.optimize

    from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend

    backend, scale = SectorBackend(ansatz), energy_scale(ansatz.model)

    def cost(angles: np.ndarray) -> tuple[float, np.ndarray]:
        energy, gradient = backend.energy_and_gradient(angles)
        slopes = gradient / scale + 2 * ridge * angles
        return energy / scale + ridge * angles @ angles, slopes * free

    results = [
        scipy.optimize.minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxiter": 500})
        for start in starts
    ]
    return min(results, key=lambda result: result.fun).x


class Initial(NamedTuple):
    """A named start. It `applies` where it suits the ansatz, and differs from the others."""

    angles: Callable[[Ansatz, np.random.Generator], np.ndarray]
    applies: Callable[[Ansatz], bool] = lambda ansatz: True


INITIALS = {
    "paper": Initial(_paper, _lacks_phases),
    "half-hops": Initial(_half_hops, _lacks_phases),
    "small-hops": Initial(lambda ansatz, rng: small_hops(ansatz.circuit()), _has_phases),
    "random": Initial(_random),
    "two-body": Initial(_two_body, _has_two_body),
    "free-model": Initial(_free_model, lambda ansatz: not ansatz.conserves_spin),
}


def distinct_initials(ansatz: Ansatz) -> list[str]:
    """Those that apply, and the paper's, which sometimes win even where they do not suit."""
    suited = (name for name, initial in INITIALS.items() if initial.applies(ansatz))
    return list(dict.fromkeys([*suited, "paper", "half-hops"]))


def default_initial(preferred: str, ansatz: Ansatz) -> str:
    """The optimiser's `preferred` start, or else the first that suits the ansatz."""
    return next(name for name in (preferred, *INITIALS) if INITIALS[name].applies(ansatz))


def layers_with(count: int, ansatz: Ansatz) -> int:
    """The fewest of the ansatz's layers that take `count` angles, or else all of them."""
    return bisect_left(range(ansatz.layers), count, key=schedule(ansatz).n_parameters)


def check_initial(initial: object, ansatz: Ansatz) -> None:
    """Refuse a start that does not fit the ansatz."""
    if initial == "free-model" and ansatz.conserves_spin:
        raise InputError(
            "--initial free-model needs an angle for each gate. Add --ansatz np, or leave it out."
        )
    if initial == "small-hops" and not _has_phases(ansatz):
        raise InputError("--initial small-hops draws phases. Add --ansatz phased, or leave it out.")
    if isinstance(initial, tuple):
        plan = schedule(ansatz)
        if plan.n_parameters(layers_with(len(initial), ansatz)) != len(initial):
            sizes = sorted({len(layer.parameter_names) for layer in plan.period})
            each = " or ".join(map(str, sizes))
            raise InputError(
                f"There are {len(initial)} initial angles, but this ansatz takes {each} for each "
                f"of up to {ansatz.layers} layers. Raise --layers, or give other angles."
            )

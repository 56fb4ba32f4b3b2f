"""The retarded Green's function of one fermion, exactly and from circuits."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit, on_schedule
from fermi_hubbard_cirq.compiler.target import Target
from fermi_hubbard_cirq.dynamics.choosing import choose_design
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.circuits.starts import StartLike, quench_of
from fermi_hubbard_cirq.dynamics.fit.angles import parameters_at
from fermi_hubbard_cirq.dynamics.options import Options, read_values
from fermi_hubbard_cirq.dynamics.spectra.spectrum import GreenFunction, spectrum_of
from fermi_hubbard_cirq.model.filling import Filling, FillingLike
from fermi_hubbard_cirq.model.hubbard import HubbardModel, energy_scale, terms_of
from fermi_hubbard_cirq.model.lattice import SPINS
from fermi_hubbard_cirq.observables.moments import placed
from fermi_hubbard_cirq.observables.result import reference_site
from fermi_hubbard_cirq.simulation.basis import Sector, strings
from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend
from fermi_hubbard_cirq.simulation.sector.evolution import (
    Propagator,
    check_evolution,
    evolution_memory,
)
from fermi_hubbard_cirq.simulation.sector.ground_state import exact_ground_state
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SMALLER
from fermi_hubbard_cirq.support.errors import InputError, choose
from fermi_hubbard_cirq.support.memory import require_memory

GROUND = "ground"
_USUAL_TIME = 10
_FREQUENCIES = 601

# From a sector and a normalised state in it, the state at each time.
Mover = Callable[[Sector, np.ndarray], Iterator[np.ndarray]]


def green_function(
    model: HubbardModel,
    time: float | None = None,
    *,
    start: StartLike | None = None,
    filling: FillingLike | None = None,
    site: Sequence[int] | None = None,
    spin: str = "up",
    times: int | None = None,
    steps: int | None = None,
    trotter_order: int | None = None,
    angles: str | None = None,
    network: str | None = None,
) -> GreenFunction:
    """G_ij(t) = -i ⟨{a_i(t), a†_j(0)}⟩ for j = `site` and every i, and the spectrum on `site`.

    Args:
        model: The Hamiltonian.
        time: The last time, which sets the spectrum's resolution. The default is 10 / t.
        start: `ground`, the default, for the exact ground state, or any start of `evolve`.
        filling: The default is that of the start if it has one, or else `half`.
        site: The default is the middle one.
        spin: `up` or `down`.
        times: How many evenly spaced times follow 0. The default resolves every frequency.
        steps: Also evolve by circuits, with so many steps from each time to the next.
        trotter_order: As for `evolve`. So too `angles` and `network`.
    """
    formula = {"trotter_order": trotter_order, "angles": angles, "network": network}
    values = read_values({"time": time, "times": times, "steps": steps, **formula})
    is_ground = start is None or (isinstance(start, str) and start.strip().casefold() == GROUND)
    quench = quench_of(model, "corner" if is_ground else start, filling)
    at, index = reference_site(site, model.lattice), SPINS.index(choose(spin, SPINS, "spin"))
    if steps is None and values.keys() & formula.keys():
        raise InputError("A Trotter order, angles and a network are for circuits. Add --steps.")
    if not quench.start.conserves_spin:
        raise InputError("This start mixes the spins, so it has no Green's function of one spin.")
    reach, last = _reach(quench), values.setdefault("time", _USUAL_TIME / energy_scale(model))
    needed = math.ceil(last * reach / math.pi)
    options = Options(**read_values({"times": max(2 * needed, 16), **values}))
    sector = Sector(quench.n_sites, quench.start.filling)
    _check(quench, sector, index, last)
    notes = list(quench.start.notes)
    if options.times < needed:
        notes.append(f"With under {needed:,} times, high frequencies fold into the spectrum.")
    if is_ground:
        ground = exact_ground_state(model, sector.filling)
        state = ground.vectors[0].astype(complex)
        if ground.degeneracy > 1:
            notes.append(f"The ground state is {ground.degeneracy}-fold degenerate. One was taken.")
    else:
        state = SectorBackend(quench.start).state(quench.angles)

    every = np.append(0, options.each_time)
    movers: dict[str, Mover] = {"exact": partial(_exactly, quench, options.each_time)}
    if steps is not None:
        movers["circuit"] = _by_circuits(quench, options)
    place, frequencies = model.lattice.sites.index(at), np.linspace(-reach, reach, _FREQUENCIES)
    found = {
        name: _green(sector, state, index, place, mover, every) for name, mover in movers.items()
    }
    spectra = {name: spectrum_of(g[:, place], every, frequencies) for name, g in found.items()}
    arrays = {
        name: np.array([placed(row, model.lattice) for row in g]) for name, g in found.items()
    }
    return GreenFunction(
        model=model,
        filling=sector.filling,
        start="the exact ground state" if is_ground else quench.name,
        site=at,
        spin=SPINS[index],
        times=every,
        exact=arrays["exact"],
        circuit=arrays.get("circuit"),
        frequencies=frequencies,
        exact_spectrum=spectra["exact"],
        circuit_spectrum=spectra.get("circuit"),
        notes=tuple(notes),
    )


def _reach(quench: Quench) -> float:
    """About the highest frequency: the band's edge, and all that a mode can feel, with a margin."""
    felt = np.zeros(2 * quench.n_sites)
    for modes, strength in quench.strengths.items():
        felt[list(modes)] += abs(strength)
    edge = np.abs(np.linalg.eigvalsh(terms_of(quench.model).one_body)).max()
    return 1.5 * float(edge + felt.max()) or 1.0


def _neighbour(sector: Sector, spin: int, change: int) -> Sector | None:
    """With one fermion of this spin more or fewer."""
    counts = [count + change * (s == spin) for s, count in enumerate(sector.filling)]
    return Sector(sector.n_sites, Filling(*counts)) if 0 <= counts[spin] <= sector.n_sites else None


def _check(quench: Quench, sector: Sector, spin: int, time: float) -> None:
    terms = terms_of(quench.model)
    sectors = [sector, *filter(None, (_neighbour(sector, spin, change) for change in (1, -1)))]
    size = sum(evolution_memory(terms, each) for each in sectors)
    require_memory(size, f"The Green's function of {sector}", SMALLER)
    for each in sectors:
        check_evolution(terms, each, time)


def _exactly(
    quench: Quench, times: np.ndarray, sector: Sector, state: np.ndarray
) -> Iterator[np.ndarray]:
    return Propagator(terms_of(quench.model), sector).states(state, times)


def _by_circuits(quench: Quench, options: Options) -> Mover:
    """One circuit, right for any state, takes each time to the next."""
    plain = FermionicCircuit(quench.model, quench.start.starting_state)
    one = replace(options, time=options.time / options.times, times=1)
    choice = choose_design(Quench(plain, np.zeros(0), quench.name, is_whole=True), one, Target())
    parameters = parameters_at(choice.design, choice.angles, one.time).parameters

    def move(sector: Sector, state: np.ndarray) -> Iterator[np.ndarray]:
        start = FermionicCircuit(quench.model, [np.eye(sector.n_sites)[:k] for k in sector.filling])
        schedule = choice.design.circuit.schedule
        backend = SectorBackend(on_schedule(quench.model, start.starting_state, schedule, 1))
        while True:
            yield (state := backend.state(parameters, initial=state))

    return move


def _green(
    sector: Sector, state: np.ndarray, spin: int, source: int, mover: Mover, times: np.ndarray
) -> np.ndarray:
    """-i (⟨Uψ| a_i |U a†_j ψ⟩ + ⟨U a_j ψ| a_i |Uψ⟩), by time and by site i along the snake."""
    n, count = sector.n_sites, sector.filling[spin]

    def moved(change: int) -> Iterator[np.ndarray | None]:
        """As matrices whose rows are the strings of `spin`."""
        first, other = _by_spin(sector, state, spin), _neighbour(sector, spin, change)
        if other is not None and change:
            without, within, signs = _creation(n, count - (change < 0), source)
            taken, given = (without, within)[::change]
            shifted = np.zeros((math.comb(n, count + change), first.shape[1]), dtype=complex)
            shifted[given] = signs * first[taken]
            first = shifted
        if other is None or not (norm := np.linalg.norm(first)):
            yield from repeat(None)
        assert other is not None
        yield first
        for later in mover(other, (first.T if spin else first).ravel() / norm):
            yield norm * _by_spin(other, later, spin)

    found = np.zeros((len(times), n), dtype=complex)
    for row, fewer, same, more in zip(found, moved(-1), moved(0), moved(1), strict=False):
        for bra, ket, lower in ((same, more, count), (fewer, same, count - 1)):
            for site in range(n) if bra is not None and ket is not None else ():
                without, within, signs = _creation(n, lower, site)
                row[site] -= 1j * np.vdot(signs * bra[without], ket[within])  # type: ignore[index]
    return found


def _by_spin(sector: Sector, state: np.ndarray, spin: int) -> np.ndarray:
    matrix = state.reshape(sector.shapes[0])
    return matrix.T if spin else matrix


def _creation(n_sites: int, count: int, site: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The strings of `count` without the site, what a† makes of each, and a column of signs."""
    table = strings(n_sites, count)
    without = np.flatnonzero(~table[:, site])
    signs = 1 - 2 * (table[without, :site].sum(axis=1, keepdims=True) % 2)
    return without, np.flatnonzero(strings(n_sites, count + 1)[:, site]), signs

"""Shots of an evolution's circuits: from a simulated state, under noise, or from a sampler."""

from typing import Any

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.experiments import READOUT, READOUT_CIRCUITS, valid_steps
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.compiler.pipeline import program_for
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.dynamics.options import Options
from fermi_hubbard_cirq.dynamics.shots.measuring import Measured, Meter, runs_of
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.simulation.backend import sector_of
from fermi_hubbard_cirq.simulation.basis import strings
from fermi_hubbard_cirq.vqe.evaluation.estimators import source_maker


def random_for(options: Options, index: int) -> np.random.Generator:
    """Each time has its own numbers, so that a resumed run ends as it would have."""
    return np.random.default_rng([options.seed or 0, index])


def measure_state(
    circuit: FermionicCircuit, state: np.ndarray, shots: int, rng: np.random.Generator, when: float
) -> Measured:
    """Draw the string of spin up, and then that of spin down."""
    sector, parts = sector_of(circuit), []
    blocks = sector.split(state)
    weights = [np.einsum("ij,ij->i", block.view(float), block.view(float)) for block in blocks]
    drawn = iter(rng.multinomial(shots, np.concatenate(weights) / sum(map(np.sum, weights))))
    for filling, block in zip(sector.blocks, blocks, strict=True):
        ups, downs = (strings(sector.n_sites, count) for count in filling)
        for up, amplitudes, count in zip(ups, block, drawn, strict=False):
            if count:
                chances = np.abs(amplitudes) ** 2
                counts = rng.multinomial(count, chances / chances.sum())
                seen = np.flatnonzero(counts)
                bits = np.hstack([np.tile(up, (len(seen), 1)), downs[seen]])
                parts.append(Shots(bits.astype(np.int8), counts[seen]))
    meter = Meter(circuit, Setting(ONSITE, tuple(range(2 * sector.n_sites)), ()), ())
    return meter.measure({ONSITE: Shots.joined(parts)}, np.zeros(0), when)


class Runner:
    """Runs the compiled circuits of each time, and those that its mitigation needs."""

    def __init__(self, plan: Plan, options: Options, sampler: Any) -> None:
        from fermi_hubbard_cirq.execution import pauli_noise

        if sampler is None:
            pauli_noise.require_trajectory_memory(plan.routing.n_qubits)
        program, self._shots = program_for(plan), options.shots or 0
        self._circuit = program.circuit
        self.steps, self.notes = valid_steps(program.circuit, options.mitigate, program.encoding)
        self._meter = Meter(program.circuit, program.settings[0], self.steps)
        self._source = source_maker(sampler, self.steps, options.noise, plan.device)(program)

    def measure(self, parameters: np.ndarray, rng: np.random.Generator, when: float) -> Measured:
        """One time's circuits go to a sampler as one batch, with a calibration of their own."""
        ready: dict[str, Any] = {}
        runs = runs_of(self._circuit, parameters, self.steps)
        for prefix, angles in runs.items():
            ready |= {prefix + name: each for name, each in self._source.settings(angles).items()}
        names = [prefix + ONSITE for prefix in runs]
        if READOUT in self.steps:
            ready, names = ready | self._source.calibration(), [*names, *READOUT_CIRCUITS]
        shots = self._source.sample(ready, dict.fromkeys(names, self._shots), rng)
        return self._meter.measure(shots, parameters, when)

"""Evaluating a circuit with one onsite step by Wick's theorem, with no state vector."""

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.circuit.circuit import CircuitSource, checked_parameters, circuit_of
from fermi_hubbard_cirq.model.hubbard import terms_of
from fermi_hubbard_cirq.simulation.backend import Backend
from fermi_hubbard_cirq.simulation.occupations import Occupations
from fermi_hubbard_cirq.simulation.wick.densities import memory_for
from fermi_hubbard_cirq.simulation.wick.evaluator import Evaluator, memory_needed
from fermi_hubbard_cirq.simulation.wick.stages import Stages, stages_of
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.memory import require_memory
from fermi_hubbard_cirq.support.threads import thread_count


class WickBackend(Backend):
    """Exact energies, gradients and occupations at any size, in polynomial time.

    The circuit may have hops within a spin, then one step of onsite gates, then hops again.
    Potentials may stand anywhere, and the model may have any terms.

    Args:
        ansatz: The `Ansatz` or `FermionicCircuit` to evaluate.
        threads: The most threads to use. The default is OMP_NUM_THREADS, or else every core.
            Results do not depend on it.
    """

    name = "wick"

    def __init__(self, ansatz: CircuitSource, *, threads: int | None = None) -> None:
        super().__init__(ansatz)
        threads, stages = thread_count(threads), checked_stages(ansatz)
        model, start = self.circuit.model, self.circuit.starting_state
        self._evaluator = Evaluator(start.up, start.down, stages, terms_of(model), threads)

    @staticmethod
    def memory_needed(ansatz: CircuitSource) -> int:
        """A bound on the bytes that any of its results needs."""
        circuit = circuit_of(ansatz)
        gates = circuit.layers * max(len(layer.gates) for layer in circuit.schedule.period)
        terms = terms_of(circuit.model)
        return memory_needed(terms.n_sites, gates) + memory_for(terms.n_sites, len(terms.densities))

    def energy(self, parameters: ArrayLike) -> float:
        """The exact energy at these angles."""
        return self.energy_and_gradient(parameters)[0]

    def energy_and_gradient(self, parameters: ArrayLike) -> tuple[float, np.ndarray]:
        """The energy and its derivative by every angle."""
        return self._evaluator.energy_and_gradient(checked_parameters(self.ansatz, parameters))

    def occupations(self, parameters: ArrayLike) -> Occupations:
        """⟨n_i n_j⟩ as `same[spin, i, j]` and `opposite[i, j]`, over `lattice.sites`."""
        return self._evaluator.occupations(checked_parameters(self.ansatz, parameters))


def checked_stages(source: CircuitSource) -> Stages:
    """The circuit's stages, or a refusal that names what would work."""
    circuit = circuit_of(source)
    if (stages := stages_of(circuit)) is not None:
        what = f"Evaluating {circuit.model.lattice} by Wick's theorem"
        require_memory(WickBackend.memory_needed(circuit), what, "Use a smaller lattice.")
        return stages
    if source is circuit:
        raise InputError(
            "The wick backend takes hops within a spin, then at most one density gate on each "
            "mode, between opposite spins, then hops again. Leave out this circuit's other "
            "gates, or use the sector backend."
        )
    if not circuit.conserves_spin:
        raise InputError(
            "The wick backend cannot take gates that mix the spins. "
            "Use --ansatz phased --onsite-steps 1, or the sector backend."
        )
    raise InputError(
        "The wick backend takes one onsite step, and this ansatz has more. "
        "Use --onsite-steps 1, or the sector backend."
    )

"""One setting's energy from its shots, with postselection and readout correction."""

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate, shot_mean
from fermi_hubbard_cirq.analysis.readout import Calibration
from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError


def conserved_numbers(circuit: FermionicCircuit, setting: Setting) -> list[tuple[np.ndarray, int]]:
    """Each set of bits whose ones the circuit conserves, as a mask, and their number."""
    is_up = np.array(setting.modes) < circuit.model.lattice.n_sites
    if circuit.conserves_spin:
        return [(is_up, circuit.filling.n_up), (~is_up, circuit.filling.n_down)]
    return [(np.ones_like(is_up), sum(circuit.filling))]


def has_right_numbers(circuit: FermionicCircuit, setting: Setting, bits: np.ndarray) -> np.ndarray:
    """For each shot. Every basis change keeps the numbers, so this holds in any setting.

    A shot outside a local encoding's code space has no particle numbers.
    """
    filled, numbers = setting.occupations(bits), conserved_numbers(circuit, setting)
    right = [filled[:, mask].sum(axis=1, dtype=np.int16) == count for mask, count in numbers]
    return np.all(right, axis=0) & setting.in_code_space(bits)


def setting_energy(
    circuit: FermionicCircuit,
    setting: Setting,
    shots: Shots,
    *,
    postselect: bool = False,
    readout: Calibration | None = None,
) -> Estimate:
    """The mean over the shots, or the valid ones, undoing the `readout` errors."""
    bits, counts = shots
    if readout is None:
        weights = has_right_numbers(circuit, setting, bits) if postselect else np.ones(len(bits))
        values = setting.energies(bits) * weights
    else:
        numbers = conserved_numbers(circuit, setting) if postselect else []
        values, weights = readout.corrected(setting, bits, numbers)
    if not counts @ weights > 0:
        raise InputError(
            f"None of the {counts.sum():,.0f} shots of {setting.name} survives postselection. "
            "Take more shots or a shorter circuit, or do without postselect."
        )
    return shot_mean(values, counts, weights)

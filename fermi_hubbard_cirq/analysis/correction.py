"""One setting's energy from its shots, with postselection and readout correction."""

from collections.abc import Sequence

import numpy as np

from fermi_hubbard_cirq.analysis.estimate import Estimate, shot_mean
from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.model.lattice import ONSITE
from fermi_hubbard_cirq.support.errors import InputError

_SHOTS_AT_ONCE = 512


def conserved_numbers(ansatz: Ansatz, setting: Setting) -> list[tuple[np.ndarray, int]]:
    """Each set of bits whose ones the circuit conserves, as a mask, and their number."""
    is_up = np.array(setting.modes) < ansatz.model.lattice.n_sites
    if ansatz.conserves_spin:
        return [(is_up, ansatz.filling.n_up), (~is_up, ansatz.filling.n_down)]
    return [(np.ones_like(is_up), sum(ansatz.filling))]


def has_right_numbers(ansatz: Ansatz, setting: Setting, bits: np.ndarray) -> np.ndarray:
    """For each shot. Every basis change keeps the numbers, so this holds in any setting."""
    numbers = conserved_numbers(ansatz, setting)
    return np.all([bits[:, mask].sum(axis=1) == count for mask, count in numbers], axis=0)


def readout_errors(zeros: Shots, ones: Shots) -> np.ndarray:
    """Two rows: each bit's chance of being read as 1 when it is 0, and as 0 when it is 1."""
    raised, kept = (np.average(bits, axis=0, weights=counts) for bits, counts in (zeros, ones))
    if np.any(kept - raised < 0.1):
        raise InputError(
            f"Bit {np.argmin(kept - raised)} reads much the same for 0 as for 1, so its readout "
            "cannot be corrected. Check the calibration counts, or avoid that qubit."
        )
    return np.array([raised, 1 - kept])


def setting_energy(
    ansatz: Ansatz,
    setting: Setting,
    shots: Shots,
    *,
    postselect: bool = False,
    readout: np.ndarray | None = None,
) -> Estimate:
    """The mean over the shots, or the valid ones, undoing any `readout_errors`."""
    bits, counts = shots
    if readout is None:
        weights = has_right_numbers(ansatz, setting, bits) if postselect else np.ones(len(bits))
        values = setting.energies(bits) * weights
    else:
        numbers = conserved_numbers(ansatz, setting) if postselect else []
        unbiased = (bits - readout[0]) / (1 - readout.sum(axis=0))
        chunks = np.array_split(unbiased, len(bits) // _SHOTS_AT_ONCE + 1)
        values, weights = np.hstack([_corrected(setting, chunk, numbers) for chunk in chunks])
    if not counts @ weights > 0:
        raise InputError(
            f"None of the {counts.sum():,.0f} shots of {setting.name} survives postselection. "
            "Take more shots or a shorter circuit, or do without postselect."
        )
    return shot_mean(values, counts, weights)


def _corrected(
    setting: Setting, x: np.ndarray, numbers: Sequence[tuple[np.ndarray, int]]
) -> np.ndarray:
    """Each shot's energy times its validity, and its validity, as they were before readout.

    `x` holds an unbiased estimate of each true bit, and they are independent, so any function that
    is linear in each bit is estimated without bias by its value at `x`. Validity is one: with ω
    running over the (m + 1)th roots of 1, [Σx = n] is the mean of ω^-n Π (1 - x + ωx) on m bits.
    Correcting only the shots that survive would count twice what postselection has removed.
    """
    groups = []
    for mask, count in numbers or [(np.ones(x.shape[1], dtype=bool), 0)]:
        size = mask.sum() + 1 if numbers else 1
        roots = np.exp(2j * np.pi * np.arange(size) / size)
        ones = x.T[:, :, None] * roots
        # No factor is zero, because no estimate lies strictly between 0 and 1.
        factors = 1 - x.T[:, :, None] + ones
        groups.append((mask, factors[mask].prod(axis=0) * roots**-count, ones / factors))

    def moment(bit: Sequence[int], parity: Sequence[int] = ()) -> np.ndarray:
        result = np.ones(len(x))
        for mask, product, shares in groups:
            present = shares[[k for k in bit if mask[k]]].prod(axis=0)
            signs = (1 - 2 * shares[[k for k in parity if mask[k]]]).prod(axis=0)
            result *= (product * present * signs).mean(axis=1).real
        return result

    values = np.zeros(len(x))
    for coefficient, a, b, parity in setting.terms:
        if setting.name == ONSITE:
            values += coefficient * moment(sorted({a, b}))
        else:
            values += coefficient * (moment([a], parity) - moment([b], parity))
    return np.array([values, moment([])])

"""Why a run ended far from the ground state, where more layers may not be the remedy."""

from typing import TYPE_CHECKING

from fermi_hubbard_cirq.ansatz.catalogue import KINDS
from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.model.hubbard import terms_of
from fermi_hubbard_cirq.vqe.results.record import Run

if TYPE_CHECKING:
    from fermi_hubbard_cirq.simulation.sector.ground_state import GroundState

_GOOD_FIDELITY, _NO_OVERLAP = 0.9, 1e-3
_MOST_AMPLITUDES = 4_000_000  # in a ground space whose spin is found in a moment


def obstacles(run: Run, ground: "GroundState | None") -> list[str]:
    """The likeliest cause of a low fidelity, with its remedy."""
    has_tried = run.ansatz.layers and run.options.get("max_steps") != 0
    if not has_tried or ground is None or run.fidelity is None or run.fidelity >= _GOOD_FIDELITY:
        return []
    if better := _better_filling(run, ground):
        return [
            f"The ground state has total spin {(better.n_up - better.n_down) / 2:g}, which the "
            "circuit may never reach from this filling. "
            f"Use --filling {better.n_up},{better.n_down}, which has the same exact energy."
        ]
    if any("fold degenerate" in note for note in run.notes) and run.fidelity >= _NO_OVERLAP:
        return ["A degenerate start can limit the fidelity. Try --degenerate superposition."]
    if run.fidelity < _NO_OVERLAP and run.options.get("max_gates") is None:
        return [
            "The result has almost no overlap with the ground state, which may have another "
            "symmetry than the start. Try another --start, or --max-gates N, which chooses one."
        ]
    return []


def _better_filling(run: Run, ground: "GroundState") -> Filling | None:
    """One in which the ground state has the least total spin, if that is not so already."""
    from fermi_hubbard_cirq.simulation.sector.spin import aligned_filling

    # Where each gate has its own angles, the circuit can change the total spin.
    has_spin = KINDS[run.ansatz.kind].shares_angles and terms_of(run.ansatz.model).spins_alike
    if not has_spin or ground.degeneracy**2 * ground.sector.size > _MOST_AMPLITUDES:
        return None
    aligned = aligned_filling(ground)
    return aligned if aligned.n_up > max(run.ansatz.filling) else None

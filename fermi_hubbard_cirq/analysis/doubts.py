"""Signs that counts were misread."""

import math
from collections.abc import Mapping, Sequence

from fermi_hubbard_cirq.analysis.correction import has_right_numbers
from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.execution.shots import Shots


def doubts_about(
    ansatz: CircuitLike, settings: Sequence[Setting], shots: Mapping[str, Shots], *, unsure: bool
) -> list[str]:
    """Warn of a wrong bit order or the wrong job, either of which gives a plausible energy."""

    def valid(step: int) -> float:
        pairs = ((setting, shots[setting.name]) for setting in settings)
        return sum(
            n @ has_right_numbers(ansatz.circuit(), s, bits[:, ::step]) for s, (bits, n) in pairs
        )

    as_read, backwards = valid(1), valid(-1)
    if backwards - as_read > 5 * math.sqrt(as_read + backwards):
        return [
            f"{backwards:,.0f} shots have the right particle numbers when read backwards, and "
            f"{as_read:,.0f} as they were read. The bit order is probably the other one."
        ]
    if not as_read:
        return ["No shot has the right particle numbers. Check that the counts are this job's."]
    if unsure:
        return [
            "The circuits are QASM and no bit order was given, so Cirq's was taken. "
            "Counts from Qiskit need the bit order qiskit."
        ]
    return []

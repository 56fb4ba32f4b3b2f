"""The compiler's entry point, which checks its input before it loads Cirq."""

from typing import TYPE_CHECKING

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.errors import TooLargeError

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program

MAX_GATES = 2_000_000


def compile_ansatz(ansatz: Ansatz, architecture: str = "all-to-all") -> "Program":
    """Route the preparation, the layers and the measurement settings for an architecture."""
    routing = Routing(ansatz, architecture)
    gates = ansatz.layers * len(routing.period[0])
    if gates > MAX_GATES:
        raise TooLargeError(
            f"The layers would have {gates:,} two-qubit gates, past the limit of {MAX_GATES:,} "
            "for circuits. Use fewer layers; a resource estimate has no such limit."
        )
    from fermi_hubbard_cirq.compiler.program import Program

    return Program(routing)

"""Gate sets: what each light gate costs in native gates, and those gates at any angles."""

from fermi_hubbard_cirq.hardware.gatesets import cx, cz, ecr, fsim, rzz, sqrt_iswap, syc
from fermi_hubbard_cirq.hardware.gatesets.base import GateSet

GATESETS: dict[str, GateSet] = {
    gateset.name: gateset
    for gateset in (
        fsim.GATESET,
        cz.GATESET,
        sqrt_iswap.GATESET,
        syc.GATESET,
        cx.GATESET,
        ecr.GATESET,
        rzz.GATESET,
    )
}

# Any two-qubit gate counts 1, as in the paper.
DEFAULT_GATESET = fsim.GATESET

"""The one gate that fermionic circuits are made of."""

from typing import NamedTuple

from fermi_hubbard_cirq.support.errors import InputError, finite_number, whole_number

MAX_PARAMETERS = 10**7


class FermionicGate(NamedTuple):
    """exp(iθ P (e^{iχ} a†_a a_b + h.c.) + iφ n_a n_b) on the modes `a < b`.

    θ, φ and χ are the parameters in the slots `theta`, `phi` and `chi`, or zero for None. So
    `theta` alone is a hop, `chi` gives it a phase, and `phi` alone is a density-density gate.
    With `a == b` that is the potential exp(iφ n_a), which costs no two-qubit gate. `phase` is a
    fixed angle, added to χ.

    P is the parity of the modes whose bits are set in `unsigned`. It is 1 except in NP's onsite
    gate, which leaves out the Z string between its qubits.
    """

    a: int
    b: int
    theta: int | None = None
    phi: int | None = None
    unsigned: int = 0
    chi: int | None = None
    phase: float = 0.0

    @property
    def slots(self) -> list[int]:
        return [slot for slot in (self.theta, self.phi, self.chi) if slot is not None]

    def shifted(self, offset: int) -> "FermionicGate":
        """The same gate with its slots `offset` further on."""
        a, b, theta, phi, unsigned, chi, phase = self
        theta, phi, chi = (None if s is None else s + offset for s in (theta, phi, chi))
        return FermionicGate(a, b, theta, phi, unsigned, chi, phase)


def read_gate(gate: object, n_modes: int) -> FermionicGate:
    """Check a gate that was made by hand, and put its modes in order."""
    if getattr(gate, "_fields", ())[:4] != FermionicGate._fields[:4]:
        raise InputError(f"Give gates such as FermionicGate(0, 1, theta=0), not {gate!r}.")
    gate = FermionicGate(*gate)  # type: ignore[misc]
    a, b = (whole_number(mode, "A gate's mode", least=0, most=n_modes - 1) for mode in gate[:2])
    theta, phi, chi = (
        None
        if slot is None
        else whole_number(slot, "An angle's slot", least=0, most=MAX_PARAMETERS)
        for slot in (gate.theta, gate.phi, gate.chi)
    )
    phase = finite_number(gate.phase, "A gate's phase")
    is_phased = chi is not None or phase != 0
    faults = {
        "needs two different modes to hop. A potential has phi alone": a == b and theta is not None,
        "needs a slot for theta or phi": theta is None and phi is None,
        "has a phase but no hop. Give theta a slot too": theta is None and is_phased,
        "has a phase, whose sign depends on the order. Put the lower mode first": is_phased
        and a > b,
        "leaves out a Z string, which only the NP ansatz may do": gate.unsigned != 0,
    }
    for fault, holds in faults.items():
        if holds:
            raise InputError(f"{gate} {fault}.")
    return FermionicGate(min(a, b), max(a, b), theta, phi, 0, chi, phase)

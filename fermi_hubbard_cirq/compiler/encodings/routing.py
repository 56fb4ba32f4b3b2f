"""The sections of a circuit in a local encoding. The later passes read them as any others."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import chain
from typing import Any

from fermi_hubbard_cirq.compiler.encodings.catalogue import ARCHITECTURE, check_circuit, codes_for
from fermi_hubbard_cirq.compiler.encodings.clifford import (
    Step,
    expanded,
    from_basis_state,
    merged,
    moved,
)
from fermi_hubbard_cirq.compiler.encodings.code import Code, Signed
from fermi_hubbard_cirq.compiler.encodings.encoder import Encoder, encoder_of
from fermi_hubbard_cirq.compiler.encodings.lowering import in_levels, lowered, lowered_hops
from fermi_hubbard_cirq.compiler.measurement import (
    Decoder,
    EncodedSetting,
    Parity,
    measurements_on_modes,
)
from fermi_hubbard_cirq.compiler.merging import Merger
from fermi_hubbard_cirq.compiler.preparations.methods import PREPARATIONS
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER, Measurement, Routing
from fermi_hubbard_cirq.hardware.gates import Gate


class EncodedRouting(Routing):
    """Any two qubits are coupled, and no mode moves, so the schedule's FSWAPs are left out.

    Row 0 has the qubits of spin up and row 1 those of spin down. Row 2 has any spare ones.
    """

    def __init__(self, source: Any, encoding: str, preparation: str | None = None) -> None:
        super().__init__(source, ARCHITECTURE, preparation)
        check_circuit(encoding, self.circuit)
        self.encoding = encoding
        code = self._codes[0]
        self._half = code.n_qubits
        self.positions = [(spin, k) for spin in (0, 1) for k in range(self._half)]
        self.positions += [(2, spin) for spin in (0, 1) if self._half in code.carriers]

    def outline(self) -> Routing:
        return self

    @property
    def final_modes(self) -> list[tuple[int, int]]:
        return []

    @cached_property
    def occupied(self) -> list[int]:
        return self._start[0]

    @cached_property
    def preparation(self) -> list[Gate]:
        return self._gates(self._start[1])

    @cached_property
    def whole_period(self) -> list[list[Gate]]:
        levels = (in_levels(layer.gates) for layer in self.circuit.schedule.period)
        return [self._gates(lowered(self._codes, each)) for each in levels]

    @cached_property
    def measurements(self) -> list[Measurement]:
        """Each turns its hops into differences of occupations, and then leaves the code space."""
        out = list(self._on_both_spins(encoder.out for encoder in self._encoders))
        decoder = Decoder(
            self._parities(encoder.parities for encoder in self._encoders),
            self._parities(encoder.checks for encoder in self._encoders),
        )
        return [
            Measurement(
                self._gates(lowered_hops(self._codes, gates) + out),
                EncodedSetting(*setting, decoder),
            )
            for gates, setting in measurements_on_modes(self.circuit)
        ]

    @cached_property
    def _start(self) -> tuple[list[int], list[Step]]:
        """The start is made in Jordan-Wigner, where a Givens rotation is one gate, then encoded."""
        wires = [self._place(s, q) for s, code in enumerate(self._codes) for q in code.carriers]
        filled, steps = PREPARATIONS[self.preparation_name].build(self.circuit, range(len(wires)))
        into = self._on_both_spins(encoder.into for encoder in self._encoders)
        start = moved(chain(*steps), wires.__getitem__)
        return from_basis_state((wires[wire] for wire in filled), chain(start, into))

    @property
    def _codes(self) -> list[Code]:
        return codes_for(self.encoding, self.circuit.model.lattice, self.circuit.filling)

    @cached_property
    def _encoders(self) -> list[Encoder]:
        odd = [count % 2 == 1 for count in self.circuit.filling]
        made = {
            k: encoder_of(code, k) for k, code in dict(zip(odd, self._codes, strict=True)).items()
        }
        return [made[k] for k in odd]

    def _place(self, spin: int, qubit: int) -> int:
        return spin * self._half + qubit if qubit < self._half else 2 * self._half + spin

    def _on_both_spins(self, by_spin: Iterable[list[Step]]) -> Iterator[Step]:
        for spin, steps in enumerate(by_spin):
            yield from moved(steps, partial(self._place, spin))

    def _parities(self, by_spin: Iterable[list[Signed]]) -> tuple[Parity, ...]:
        return tuple(
            Parity(tuple(self._place(spin, qubit) for qubit, _ in pauli), int(sign < 0))
            for spin, strings in enumerate(by_spin)
            for pauli, sign in strings
        )

    def _gates(self, steps: Iterable[Step]) -> list[Gate]:
        return Merger(self.n_qubits, expanded(merged(expanded(merged(steps))))).gates()


def routing_for(source: Any, architecture: str, preparation: str | None, encoding: str) -> Routing:
    if encoding == JORDAN_WIGNER:
        return Routing(source, architecture, preparation)
    return EncodedRouting(source, encoding, preparation)

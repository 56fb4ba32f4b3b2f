"""What was measured, from a `Program` or from the folder that it was written to."""

import os
from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq.analysis.copies import scatter_notes
from fermi_hubbard_cirq.analysis.counts.sources import CountsLike, read_counts
from fermi_hubbard_cirq.analysis.counts.tally import CIRQ, QISKIT, Counts
from fermi_hubbard_cirq.analysis.doubts import doubts_about
from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.compiler.protection import Protection
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.export.manifest import BY_NAME, MANIFEST, Manifest, read_manifest
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program


class Job(NamedTuple):
    """`circuits` names every circuit that ends in a measurement.

    A `Program` has no manifest, and no angles, since it may have been run at any.
    `flips` are those of each twirled copy, and `numbered` says that the device numbers its qubits.
    """

    ansatz: CircuitLike
    settings: Sequence[Setting]
    circuits: list[str]
    protection: Protection
    flips: np.ndarray
    numbered: bool
    encoding: str
    manifest: Manifest | None = None
    angles: ArrayLike | None = None

    def read(
        self,
        source: CountsLike,
        bit_order: str | None,
        required: Sequence[str],
        prefixes: Sequence[str] = ("",),
    ) -> Counts:
        """The counts, with a note for each reason to doubt that they were read right.

        Each setting has a circuit for each of the `prefixes`, which its name follows.
        """
        circuit, document = self.ansatz.circuit(), self.manifest.document if self.manifest else {}
        n_bits = self.flips.shape[1]
        copies = [copy for name in required for copy in self.protection.copies_of(name)]
        # Jobs on other devices have always read hexadecimal keys in the default order.
        hex_order = QISKIT if self.numbered else None
        counts = read_counts(
            source, self.circuits, n_bits, bit_order, required=copies, hex_order=hex_order
        )
        named = {s.name: [prefix + s.name for prefix in prefixes] for s in self.settings}
        reversed_bits = None
        if self.protection.twirl:
            # A copy's flips belong to the qubits, so they are undone after any reversal.
            reversed_bits = {
                setting: Shots.joined(
                    [part for name in names for part in self._unflipped(counts, name, step=-1)]
                ).bits
                for setting, names in named.items()
                if names[0] in required
            }
            counts = self._pooled(counts, required)
        shots = {
            setting: Shots.joined([counts.shots[name] for name in names])
            for setting, names in named.items()
            if all(name in counts.shots for name in names)
        }
        doubts = doubts_about(circuit, self.settings, shots, reversed_bits)
        notes = [*counts.notes, *islice(doubts, 1)]
        is_qasm = str(document.get("state")).endswith(".qasm")
        is_braket = str(document.get("circuit_format")).startswith("braket")  # Cirq's order
        if counts.bit_order is None and (is_qasm or self.numbered) and not is_braket:
            what = "QASM" if is_qasm else "for a numbered device"
            notes.append(
                f"The circuits are {what} and no bit order was given, so Cirq's was taken. "
                "Counts from Qiskit need the bit order qiskit."
            )
        # A sampler gives Cirq's results in the order of the Program that it ran.
        from_sampler = not document and counts.order_is_carried and counts.bit_order == CIRQ
        if counts.by_place and self.circuits != sorted(self.circuits) and not from_sampler:
            order = f"the order {', '.join(self.circuits)}"
            if document.get(BY_NAME):
                raise InputError(
                    f"A list of counts is ambiguous: it may follow the sorted files, or {order}. "
                    "Give each under the name of its setting or file, as dict(zip(files, counts))."
                )
            notes.append(
                f"The list of counts was taken in {order}, which is not that of the sorted files. "
                "To be sure, give each under the name of its setting or file."
            )
        return counts._replace(notes=notes)

    def _unflipped(self, counts: Counts, name: str, step: int = 1) -> list[Shots]:
        """Each copy's shots, with their bits read in steps of 1 or -1."""
        copies = (counts.shots[copy] for copy in self.protection.copies_of(name))
        return [
            Shots(bits[:, ::step], n).flipped(flips)
            for (bits, n), flips in zip(copies, self.flips, strict=True)
        ]

    def _pooled(self, counts: Counts, names: Sequence[str]) -> Counts:
        copies = {name: self._unflipped(counts, name) for name in names}
        shots = {name: Shots.joined(parts) for name, parts in copies.items()}
        notes = [*counts.notes, *scatter_notes(self.settings, copies)]
        return counts._replace(shots=shots, notes=notes)


def read_job(program: "Program | PathLike", counts: object) -> Job:
    """`counts` is only looked at to tell if the two were swapped."""
    if _is_job(counts) and not _is_job(program):
        raise InputError(
            "The arguments are swapped. Give the compiled folder or Program first, then the counts."
        )
    if isinstance(program, str | os.PathLike):
        manifest = read_manifest(program)
        _, document, ansatz, settings, circuits, protection, flips = manifest
        numbered, angles = "physical_qubits" in document, document.get("parameters")
        shared = ansatz, settings, circuits, protection, flips, numbered, manifest.encoding
        return Job(*shared, manifest, angles)
    if not hasattr(program, "settings"):
        raise InputError(
            "Counts need the Program that was measured, or the folder that it was written to, "
            f"not {type(program).__name__}."
        )
    from fermi_hubbard_cirq.compiler.program import plan_of

    protection, numbered = plan_of(program).protection, bool(program.physical_qubits)
    circuits = [copy for s in program.settings for copy in protection.copies_of(s.name)]
    flips = protection.flips(len(program.qubits))
    return Job(
        program.ansatz, program.settings, circuits, protection, flips, numbered, program.encoding
    )


def _is_job(value: object) -> bool:
    if not isinstance(value, str | os.PathLike):
        return hasattr(value, "settings")
    path = os.path.expanduser(value)
    return os.path.basename(path) == MANIFEST or os.path.isfile(os.path.join(path, MANIFEST))

"""What was measured, from a `Program` or from the folder that it was written to."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.compiler.measurement import Setting
from fermi_hubbard_cirq.export.manifest import Manifest, read_manifest
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Program


class Job(NamedTuple):
    """`circuits` names every circuit that ends in a measurement. A `Program` has no manifest."""

    ansatz: CircuitLike
    settings: Sequence[Setting]
    circuits: list[str]
    manifest: Manifest | None = None

    @property
    def is_qasm(self) -> bool:
        state = self.manifest and self.manifest.document.get("state")
        return str(state).endswith(".qasm")


def read_job(program: "Program | PathLike") -> Job:
    if isinstance(program, str | os.PathLike):
        manifest = read_manifest(program)
        return Job(manifest.ansatz, manifest.settings, manifest.circuits, manifest)
    if not hasattr(program, "settings"):
        raise InputError(
            "Counts need the Program that was measured, or the folder that it was written to, "
            f"not {type(program).__name__}."
        )
    return Job(program.ansatz, program.settings, [setting.name for setting in program.settings])

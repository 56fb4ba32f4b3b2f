"""From a compiled folder back to a `Program`, to bind its symbols or run it at other angles."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import checked_parameters
from fermi_hubbard_cirq.compiler.encodings.routing import routing_for
from fermi_hubbard_cirq.compiler.pipeline import program_for
from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.export.manifest import Manifest, damaged, read_manifest, restore_addresses
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.support.errors import InputError, choose, whole_number
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_text

if TYPE_CHECKING:
    import cirq

    from fermi_hubbard_cirq.compiler.program import Program


def load_program(folder: PathLike) -> "Program":
    """The program that was written to `folder`, with its qubits and angles, but no `device`.

    It is compiled again from the manifest. If the folder is symbolic, its circuits are checked
    against the new ones, so that `resolver` is sure to fit them.
    """
    manifest = read_manifest(folder)
    try:
        plan = _plan(manifest)
        angles = checked_parameters(manifest.ansatz, manifest.document["parameters"])
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(manifest.path, error) from None
    program = program_for(plan, None if manifest.document.get("angles") == "starting" else angles)
    same = program.settings == manifest.settings
    if same and manifest.document.get("symbolic"):
        files = manifest.document["circuits"]
        same = all(
            _same_circuit(circuit, _read_circuit(manifest.path.parent / Path(files[name]).name))
            for name, circuit in program.measurement_circuits(symbolic=True).items()
        )
    if not same:
        raise InputError(
            f"The files in {manifest.path.parent} are not what this release compiles from their "
            f"manifest, which release {manifest.document.get('version')} wrote. Compile them again."
        )
    return program


def _plan(manifest: Manifest) -> Plan:
    document = manifest.document
    named = document["architecture"], document.get("preparation"), manifest.encoding
    routing = routing_for(manifest.ansatz, *named)
    positions = dict(enumerate(routing.positions))
    for (_, qubit), mode in zip(routing.final_modes, document["modes"], strict=True):
        row, column = (whole_number(v, "A coordinate", least=-(10**9)) for v in mode["qubit"])
        positions[qubit] = row, column
    if len(set(positions.values())) < routing.n_qubits:
        raise InputError("two modes share a qubit")
    gateset = GATESETS[choose(document["gateset"], GATESETS, "gate set")]
    places = [positions[qubit] for qubit in range(routing.n_qubits)]
    addresses = restore_addresses(document, routing.n_qubits)
    return Plan(routing, gateset, places, None, addresses, manifest.protection)


def _read_circuit(path: Path) -> "cirq.Circuit":
    import cirq
    import cirq_google  # noqa: F401 (teaches Cirq to read SYC)

    text = read_text(path)
    try:
        return cirq.Circuit(cirq.read_json(json_text=text))
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(path, error) from None


def _same_circuit(first: "cirq.Circuit", second: "cirq.Circuit") -> bool:
    """Equal, but for rounding in the fixed gates."""
    import cirq

    def same(a: cirq.Operation, b: cirq.Operation) -> bool:
        if a == b:
            return True
        if a.qubits != b.qubits or not (cirq.has_unitary(a) and cirq.has_unitary(b)):
            return False
        u, v = cirq.unitary(a), cirq.unitary(b)
        return bool(abs(np.vdot(u, v)) > len(u) - 1e-10)

    ours, theirs = list(first.all_operations()), list(second.all_operations())
    return len(ours) == len(theirs) and all(map(same, ours, theirs))

"""The manifest of a compiled folder: what was compiled, and how to decode its measurements."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
from fermi_hubbard_cirq.ansatz.record import restore_source
from fermi_hubbard_cirq.compiler.encodings.catalogue import read_encoding
from fermi_hubbard_cirq.compiler.experiments import TFLO, TRAINING_CIRCUITS, read_steps
from fermi_hubbard_cirq.compiler.measurement import (
    ALWAYS,
    Decoder,
    EncodedSetting,
    Parity,
    Setting,
    Term,
)
from fermi_hubbard_cirq.compiler.plan import Addresses, Plan
from fermi_hubbard_cirq.compiler.protection import Protection
from fermi_hubbard_cirq.compiler.routing import JORDAN_WIGNER
from fermi_hubbard_cirq.model.graph import Graph, graph_of
from fermi_hubbard_cirq.model.lattice import ONSITE, Lattice, site_and_spin
from fermi_hubbard_cirq.support.errors import InputError, finite_number, whole_number
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_document

FORMAT = "fermi-hubbard manifest"
# Version 2 has every key of version 1. It may have a `circuit` for its `ansatz`, and an `encoding`.
FORMAT_VERSION = 2
MANIFEST = "manifest.json"
# Without this key, a bare list of counts follows `circuits`, as it did when the folder was written.
BY_NAME = "counts_by_name"
# With this key the folder has a circuit for each of its `times`, and the record of their run.
EVOLUTION = "evolution"


class Manifest(NamedTuple):
    """What analysis needs. `circuits` names every circuit that ends in a measurement.

    Row k of `flips` has the bits that copy k of each circuit flips before it measures.
    """

    path: Path
    document: dict[str, Any]
    ansatz: CircuitLike
    settings: list[Setting]
    circuits: list[str]
    protection: Protection
    flips: np.ndarray

    @property
    def encoding(self) -> str:
        return read_encoding(self.document.get("encoding"))


def describe_setting(setting: Setting, lattice: Lattice, file: str | None) -> dict[str, Any]:
    modes = (site_and_spin(lattice, mode) for mode in setting.modes)
    decoder = {
        key: [{"bits": bits, "flip": flip} for bits, flip in parities]
        for key, parities in zip(Decoder._fields, setting.decoder or (), strict=False)
    }
    return {
        "name": setting.name,
        "file": file,
        "bits": [{"site": site, "spin": spin} for site, spin in modes],
        "terms": [
            {"coefficient": coefficient, "bits": [] if a == ALWAYS else [a, b], "parity": parity}
            for coefficient, a, b, parity in setting.terms
        ],
        **decoder,
    }


def describe_hardware(plan: Plan) -> dict[str, Any]:
    """The keys that only an encoding, a numbered device, directed couplers or protection need."""
    (physical, width, one_way), protection = plan.addresses, plan.protection
    flips = protection.flips(len(plan.positions))[: protection.twirl]
    entries = {
        "encoding": plan.routing.encoding != JORDAN_WIGNER and plan.routing.encoding,
        "physical_qubits": physical,
        "device_qubits": physical and width,
        "one_way_couplers": sorted(one_way),
        "twirl_flips": ["".join(map(str, row)) for row in flips],
        "decouple": protection.decouple,
    }
    return {key: value for key, value in entries.items() if value}


def restore_addresses(document: Mapping[str, Any], n_qubits: int) -> Addresses:
    def below(value: object, limit: int) -> int:
        return whole_number(value, "A qubit", least=0, most=limit - 1)

    width = whole_number(document.get("device_qubits", n_qubits), "device_qubits", least=n_qubits)
    physical = tuple(below(number, width) for number in document.get("physical_qubits", ()))
    if physical and not len(physical) == len(set(physical)) == n_qubits:
        raise InputError("it needs one physical qubit for each mode")
    pairs = document.get("one_way_couplers", ())
    one_way = frozenset((below(a, n_qubits), below(b, n_qubits)) for a, b in pairs)
    return Addresses(physical or None, width, one_way)


def is_of_evolution(folder: PathLike) -> bool:
    """A folder that cannot be read is not, and `read_manifest` says why."""
    path = Path(folder).expanduser()
    with suppress(InputError):
        path = path if os.path.isfile(path) else path / MANIFEST
        return EVOLUTION in read_document(path, FORMAT, FORMAT_VERSION)
    return False


def read_manifest(folder: PathLike) -> Manifest:
    """Read the manifest in `folder`, which may also be the manifest's own path."""
    path = Path(folder).expanduser()
    if not os.path.isfile(path):
        path /= MANIFEST
        if not os.path.exists(path):
            raise InputError(f"There is no {path}. Give the folder that `compile` wrote.")
    document = read_document(path, FORMAT, FORMAT_VERSION)
    try:
        ansatz = restore_source(document)
        settings = [_setting(entry, ansatz.model.lattice) for entry in document["settings"]]
        circuits = list(document["circuits"].keys())
        n_qubits, rows = 2 * ansatz.model.lattice.n_sites, document.get("twirl_flips", [])
        if read_encoding(document.get("encoding")) != JORDAN_WIGNER:
            n_qubits = len(document["qubits"])
            settings = [
                EncodedSetting(*setting, _decoder(entry, len(setting.modes), n_qubits))
                for setting, entry in zip(settings, document["settings"], strict=True)
            ]
        if any(len(row) != n_qubits or row.strip("01") for row in rows):
            raise InputError(f"each of its twirl_flips must have {n_qubits} bits")
        flips = np.array([list(map(int, row)) for row in rows or ["0" * n_qubits]], dtype=np.int8)
        protection = Protection(len(rows), document.get("decouple", False))
        graph = graph_of(ansatz.model)
        graph = graph._replace(hops=()) if ansatz.circuit().schedule.groups == () else graph
        needed = document["times"] if EVOLUTION in document else [s.name for s in settings]
        copies = {copy for name in needed for copy in protection.copies_of(name)}
        _check_complete(settings, copies.issubset(circuits), graph)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise damaged(path, error) from None
    return Manifest(path, document, ansatz, settings, circuits, protection, flips)


def restore_mitigation(manifest: Manifest) -> tuple[tuple[str, ...], list[float]]:
    """The steps that a folder has circuits for, and the training circuits' exact energies."""
    if (entry := manifest.document.get("mitigation")) is None:
        return (), []
    try:
        steps = read_steps(entry["steps"])
        energies = [finite_number(e, "An energy", largest=1e300) for e in entry["tflo_energies"]]
        if TFLO in steps and len(energies) != TRAINING_CIRCUITS:
            raise InputError(f"it needs the energies of {TRAINING_CIRCUITS} training circuits")
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(manifest.path, error) from None
    return steps, energies


def damaged(path: Path, error: Exception) -> InputError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
    return InputError(f"{path} is damaged: {cause}. Compile it again.")


def _setting(entry: Mapping[str, Any], lattice: Lattice) -> Setting:
    n_modes = 2 * lattice.n_sites
    number = {site_and_spin(lattice, mode): mode for mode in range(n_modes)}
    modes = tuple(number[tuple(bit["site"]), bit["spin"]] for bit in entry["bits"])
    if sorted(modes) != list(range(n_modes)):
        raise InputError("a setting does not measure each mode once")

    def bit(index: object) -> int:
        return whole_number(index, "A term's bit", least=0, most=n_modes - 1)

    terms = []
    for term in entry["terms"]:
        is_constant = term["bits"] == [] and entry["name"] == ONSITE
        a, b = (ALWAYS, ALWAYS) if is_constant else map(bit, term["bits"])
        coefficient = finite_number(term["coefficient"], "A term's coefficient")
        terms.append(Term(coefficient, a, b, tuple(map(bit, term["parity"]))))
    return Setting(entry["name"], modes, tuple(terms))


def _decoder(entry: Mapping[str, Any], n_modes: int, n_qubits: int) -> Decoder:
    def parity(part: Mapping[str, Any]) -> Parity:
        bits = (whole_number(k, "A decoded bit", least=0, most=n_qubits - 1) for k in part["bits"])
        return Parity(tuple(bits), whole_number(part["flip"], "A flip", least=0, most=1))

    decoder = Decoder(*(tuple(map(parity, entry[key])) for key in Decoder._fields))
    if len(decoder.occupations) != n_modes or n_modes + len(decoder.checks) < n_qubits:
        raise InputError("a setting leaves out occupations or checks")
    return decoder


def _check_complete(settings: Sequence[Setting], has_circuits: bool, graph: Graph) -> None:
    if not has_circuits or all(setting.name != ONSITE for setting in settings):
        raise InputError("its settings and its circuits disagree")
    least = graph.lattice.n_sites + 2 * len(graph.hops) + len(graph.densities)
    if sum(len(setting.terms) for setting in settings) < least:
        raise InputError("its settings leave out terms of the Hamiltonian")

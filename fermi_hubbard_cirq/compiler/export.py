"""Writing a program as a folder: a manifest, the state, and a circuit for each setting."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.ansatz.ansatz import checked_parameters
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.errors import InputError
from fermi_hubbard_cirq.files import (
    PathLike,
    check_writable_folder,
    read_document,
    to_json,
    write_files,
)

if TYPE_CHECKING:
    import cirq

    from fermi_hubbard_cirq.compiler.program import Program

FORMAT = "fermi-hubbard manifest"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"


def earlier_circuits(folder: PathLike) -> list[Path]:
    """Check that a program can be written to `folder`, and list the circuits that it replaces."""
    target = check_writable_folder(folder)
    if not (target / MANIFEST).exists():
        return []
    try:
        manifest = read_document(target / MANIFEST, FORMAT, FORMAT_VERSION)
    except InputError as error:
        raise InputError(f"{error} It was left as it is; choose another folder.") from None
    names = manifest.get("files")
    return [path for path in target.iterdir() if isinstance(names, list) and path.name in names]


def write_program(
    program: "Program", folder: PathLike, parameters: ArrayLike | None = None
) -> list[Path]:
    """Write `program` at these angles, or at the starting angles, and return the files' paths.

    The circuits of an earlier program in the folder are replaced. Other files are left alone.
    """
    earlier = earlier_circuits(folder)
    manifest = _manifest(program, parameters)
    target = check_writable_folder(folder)

    def files() -> Iterator[tuple[Path, str]]:
        yield target / manifest["state"], _circuit_json(program.state_circuit(parameters))
        circuits = program.measurement_circuits(parameters)
        for setting in manifest["settings"]:
            yield target / setting["file"], _circuit_json(circuits[setting["name"]])
        yield target / MANIFEST, to_json(manifest)

    target.mkdir(parents=True, exist_ok=True)
    write_files(files())
    for path in earlier:
        if path.name not in manifest["files"]:
            path.unlink(missing_ok=True)
    return [Path(folder, name) for name in (MANIFEST, *manifest["files"])]


def _circuit_json(circuit: "cirq.Circuit") -> str:
    import cirq

    # Cirq's loader ignores keys that it does not know.
    text = cirq.to_json(circuit, indent=None, separators=(",", ":"))
    return f'{{"format_version":{FORMAT_VERSION},{text[1:]}\n'


def _manifest(program: "Program", parameters: ArrayLike | None) -> dict[str, Any]:
    from fermi_hubbard_cirq.compiler.circuits import MEASUREMENT_KEY

    ansatz = program.ansatz
    angles = ansatz.initial_parameters() if parameters is None else parameters
    sites = ansatz.model.lattice.sites
    settings = [
        {
            "name": setting.name,
            "file": f"measure-{setting.name}.json",
            "bits": [
                {"site": sites[mode % len(sites)], "spin": "up" if mode < len(sites) else "down"}
                for mode in setting.modes
            ],
            "terms": [
                {"coefficient": coefficient, "bits": [a, b], "parity": parity}
                for coefficient, a, b, parity in setting.terms
            ],
        }
        for setting in program.settings
    ]
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **describe_ansatz(ansatz),
        "architecture": program.architecture,
        "notes": ansatz.notes,
        "angles": "starting" if parameters is None else "given",
        "parameters": checked_parameters(ansatz, angles).tolist(),
        "files": ["state.json", *(setting["file"] for setting in settings)],
        "state": "state.json",
        "modes": [
            {"site": site, "spin": spin, "qubit": [qubit.row, qubit.col]}
            for site, spin, qubit in program.modes
        ],
        "qubits": [[qubit.row, qubit.col] for qubit in program.qubits],
        "measurement_key": MEASUREMENT_KEY,
        "settings": settings,
    }

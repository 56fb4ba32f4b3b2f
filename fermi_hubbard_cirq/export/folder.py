"""Writing a program as a folder: a manifest, the state, and a circuit for each setting."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fermi_hubbard_cirq._version import __version__
from fermi_hubbard_cirq.ansatz.record import describe_ansatz
from fermi_hubbard_cirq.circuit.circuit import checked_parameters
from fermi_hubbard_cirq.compiler.experiments import (
    TIME_REVERSAL,
    StepsLike,
    circuit_names,
    read_steps,
    valid_steps,
)
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.export.formats import FORMATS, cirq_json
from fermi_hubbard_cirq.export.manifest import (
    BY_NAME,
    FORMAT,
    FORMAT_VERSION,
    MANIFEST,
    describe_hardware,
    describe_setting,
)
from fermi_hubbard_cirq.support.errors import InputError, choose
from fermi_hubbard_cirq.support.files import PathLike, check_writable_folder, to_json, write_files
from fermi_hubbard_cirq.support.outputs import FileKind, check_in_folder, starting_with
from fermi_hubbard_cirq.support.reading import read_document

if TYPE_CHECKING:
    from fermi_hubbard_cirq.compiler.program import Experiment, Program

RESOLVER = "resolver.json"
PICTURE = "placement.svg"

# A circuit that the user has saved over ours, after transpiling it for instance, has no marker.
_MARKED = FileKind(
    "file",
    starting_with(
        rb'\{"format_version":\d',
        rb"OPENQASM [^\n]*\n// format_version: \d",
        rb"<svg [^\n]*\n<title>[^\n]*\n<metadata>format_version: \d",
    ),
)
_UNLISTED = FileKind("file", lambda contents: False)


def earlier_circuits(folder: PathLike) -> list[Path]:
    """Check that a program can be written to `folder`, and list the circuits that it replaces."""
    target = check_writable_folder(folder)
    if _UNLISTED.may_replace(target / MANIFEST):
        return []
    try:
        manifest = read_document(target / MANIFEST, FORMAT, FORMAT_VERSION)
    except InputError as error:
        raise InputError(f"{error} It was left as it is; choose another folder.") from None
    names = manifest.get("files")
    listed = (path for path in target.iterdir() if isinstance(names, list) and path.name in names)
    return [path for path in listed if _MARKED.may_replace(path)]


def read_format(name: str, *, symbolic: bool) -> str:
    name = choose(name, FORMATS, "format")
    if symbolic and not FORMATS[name].holds_symbols:
        raise InputError(f"{name} cannot hold sympy symbols. Use the cirq format, or bind angles.")
    return name


def program_notes(
    program: "Program", parameters: ArrayLike | None, mitigate: StepsLike | None
) -> list[str]:
    """What anyone who is about to run these circuits should know."""
    _, left_out = valid_steps(program.circuit, read_steps(mitigate), program.encoding)
    notes, starting = [*program.ansatz.notes, *left_out], program.ansatz.initial_parameters()
    angles = starting if parameters is None else checked_parameters(program.ansatz, parameters)
    if len(angles) and np.array_equal(angles, starting):
        notes.append(
            "The starting angles were never optimised, so this state is no estimate of the ground "
            "state. Run `vqe -o RUN.json`, then `compile --parameters RUN.json`."
        )
    return notes


def write_program(
    program: "Program",
    folder: PathLike,
    parameters: ArrayLike | None = None,
    *,
    format: str = "cirq",
    symbolic: bool = False,
    mitigate: StepsLike | None = None,
) -> list[Path]:
    """Write `program` at these angles, or at the starting angles, and return the files' paths.

    The manifest's `notes` warn of angles that were never optimised, and of a step left out.
    `format` is `cirq`, `qasm2`, `qasm3`, `braket` or `braket-prx`. `symbolic` circuits hold sympy
    symbols, and the angles go to `resolver.json`. `mitigate` adds the circuits that those steps
    need, always with their angles bound. The files of an earlier program in the folder are
    replaced, and others are kept.
    """
    format = read_format(format, symbolic=symbolic)
    earlier_circuits(folder)  # refuses another's folder before the training circuits are made
    steps, _ = valid_steps(program.circuit, read_steps(mitigate), program.encoding)
    if symbolic and TIME_REVERSAL in steps:
        raise InputError(
            "Time reversal needs the circuits at -θ, which a resolver would not rebind. "
            "Leave out --symbolic, or list the other steps: --mitigate postselect,readout,tflo."
        )
    from fermi_hubbard_cirq.compiler.program import experiments, saved_angles

    parameters = saved_angles(program) if parameters is None else parameters
    names = circuit_names([setting.name for setting in program.settings], steps)
    manifest = describe_program(program, parameters, format, symbolic, names)
    manifest["notes"] = program_notes(program, parameters, mitigate)
    planned, energies = experiments(program, np.array(manifest["parameters"]), steps)
    manifest["mitigation"] = {"steps": steps, "tflo_energies": energies} if steps else None
    return write_folder(program, folder, manifest, planned, steps)


def write_folder(
    program: "Program",
    folder: PathLike,
    manifest: Mapping[str, Any],
    planned: Sequence["Experiment"],
    steps: Sequence[str],
) -> list[Path]:
    """Write the manifest and every file that it lists, all or none."""
    from fermi_hubbard_cirq.compiler.program import export_of, measured_circuits

    earlier, target = earlier_circuits(folder), check_writable_folder(folder)
    for name in manifest["files"]:
        if target / name not in earlier:
            check_in_folder(Path(folder, name), _UNLISTED)
    format, symbolic = manifest["circuit_format"], manifest["symbolic"]
    parameters = manifest["parameters"]
    angles = None if symbolic else parameters

    def files() -> Iterator[tuple[Path, str]]:
        write, export = FORMATS[format].write, export_of(program, steps)
        state = program.state_circuit(angles, symbolic=symbolic)
        plain = export._replace(steady=False, timed=False)
        yield target / manifest["state"], write("state", state, plain)
        for name, circuit in measured_circuits(planned, steps, symbolic=symbolic):
            yield target / manifest["circuits"][name], write(name, circuit, export)
        if symbolic:
            yield target / RESOLVER, cirq_json(program.resolver(parameters))
        if program.device:
            yield target / PICTURE, program.placement_svg()
        yield target / MANIFEST, to_json(manifest)

    target.mkdir(parents=True, exist_ok=True)
    write_files(files())
    for path in earlier:
        if path.name not in manifest["files"]:
            path.unlink(missing_ok=True)
    return [Path(folder, name) for name in (MANIFEST, *manifest["files"])]


def describe_program(
    program: "Program",
    parameters: ArrayLike | None,
    format: str,
    symbolic: bool,
    names: Sequence[str],
) -> dict[str, Any]:
    """The manifest of a folder with the measured circuits of these `names`."""
    from fermi_hubbard_cirq.compiler.program import plan_of

    ansatz, suffix, plan = program.ansatz, FORMATS[format].suffix, plan_of(program)
    angles = ansatz.initial_parameters() if parameters is None else parameters
    state = f"state{suffix}"
    circuits = {c: f"measure-{c}{suffix}" for n in names for c in plan.protection.copies_of(n)}
    numbers = dict(zip(program.qubits, program.physical_qubits or (), strict=False))
    others = [name for name, wanted in ((RESOLVER, symbolic), (PICTURE, program.device)) if wanted]
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": __version__,
        **describe_ansatz(ansatz),
        "architecture": program.architecture,
        "gateset": program.gateset,
        "preparation": program.preparation_name,
        "device": program.device.name if program.device else None,
        "circuit_format": format,
        "symbolic": bool(symbolic),
        "angles": "starting" if parameters is None else "given",
        "parameters": checked_parameters(ansatz, angles).tolist(),
        "files": [state, *circuits.values(), *others],
        "state": state,
        "circuits": circuits,
        BY_NAME: True,
        "modes": [
            {"site": site, "spin": spin, "qubit": [qubit.row, qubit.col]}
            | ({"physical_qubit": numbers[qubit]} if numbers else {})
            for site, spin, qubit in program.modes
        ],
        "qubits": [[qubit.row, qubit.col] for qubit in program.qubits],
        **describe_hardware(plan),
        "measurement_key": MEASUREMENT_KEY,
        "settings": [
            describe_setting(setting, ansatz.model.lattice, circuits.get(setting.name))
            for setting in program.settings
        ],
    }

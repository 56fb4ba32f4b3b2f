"""`fermi-hubbard estimate`."""

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.cli.problem import Problem, read_architecture


def command(
    lattice: options.LatticeWords = None,
    t: options.Hopping = None,
    u: options.Interaction = None,
    filling: options.Filling = None,
    kind: options.Kind = None,
    layers: options.Layers = None,
    start: options.Start = None,
    architecture: options.Architecture = None,
    as_json: options.Json = False,
) -> None:
    """Print qubits, depth and gates beside the paper's formulas.

    Without --architecture, the report compares them all.
    """
    from fermi_hubbard_cirq.compiler.architectures import ARCHITECTURES
    from fermi_hubbard_cirq.resources.report import estimate_resources
    from fermi_hubbard_cirq.resources.tables import report_text

    architecture = read_architecture(architecture)
    ansatz = Problem(lattice, t, u, filling, kind, layers, start).ansatz()
    names = [architecture] if architecture else ARCHITECTURES
    reports = [estimate_resources(ansatz, name) for name in names]
    print_notes(ansatz.notes)
    if not as_json:
        print(report_text(reports))
    elif architecture:
        print_json(reports[0].to_dict())
    else:
        every = {report.architecture: report.to_dict() for report in reports}
        print_json({**every["all-to-all"], "architectures": every})

"""`fermi-hubbard estimate`."""

from fermi_hubbard_cirq.cli import hardware, options
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.cli.problem import Problem


def command(
    lattice: options.LatticeWords = None,
    t: options.Hopping = None,
    u: options.Interaction = None,
    filling: options.Filling = None,
    kind: options.Kind = None,
    layers: options.Layers = None,
    start: options.Start = None,
    architecture: options.Architecture = None,
    gateset: hardware.GateSet = None,
    device: hardware.Device = None,
    avoid: hardware.Avoid = None,
    as_json: options.Json = False,
) -> None:
    """Print qubits, depth and gates beside the paper's formulas.

    Without --architecture, the report compares them all. --gateset adds native gate counts and a
    duration, and --device adds a placement and its estimated fidelity.
    """
    from fermi_hubbard_cirq.resources.report import report_for
    from fermi_hubbard_cirq.resources.tables import report_text

    target = hardware.Hardware(architecture, gateset, device, avoid)
    ansatz = Problem(lattice, t, u, filling, kind, layers, start).ansatz()
    reports = [report_for(plan) for plan in target.plans(ansatz, every=True)]
    print_notes(ansatz.notes)
    if not as_json:
        print(report_text(reports))
    elif architecture:
        print_json(reports[0].to_dict())
    else:
        every = {report.architecture: report.to_dict() for report in reports}
        print_json({**every[reports[0].architecture], "architectures": every})

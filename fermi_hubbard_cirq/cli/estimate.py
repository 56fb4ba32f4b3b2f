"""`fermi-hubbard estimate`."""

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.hardware import Hardware
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.cli.problem import Problem


def command(
    problem: Problem,
    target: Hardware,
    as_json: options.Json = False,
) -> None:
    """Print qubits, depth and gates beside the paper's formulas.

    Without --architecture, the report compares them all. --gateset adds native gate counts and a
    duration, and --device adds a placement and its estimated fidelity.
    """
    from fermi_hubbard_cirq.resources.report import report_for
    from fermi_hubbard_cirq.resources.tables import report_text

    ansatz = problem.ansatz()
    reports = [report_for(plan) for plan in target.plans(ansatz, every=True)]
    print_notes(ansatz.notes)
    if not as_json:
        print(report_text(reports))
    elif target.architecture:
        print_json(reports[0].to_dict())
    else:
        every = {report.architecture: report.to_dict() for report in reports}
        print_json({**every[reports[0].architecture], "architectures": every})

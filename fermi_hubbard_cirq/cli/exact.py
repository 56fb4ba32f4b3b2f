"""`fermi-hubbard exact`."""

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.output import print_json
from fermi_hubbard_cirq.cli.problem import System, given
from fermi_hubbard_cirq.display.document import Document, Facts
from fermi_hubbard_cirq.display.text import as_text

FORMAT_VERSION = 1


def command(
    system: System,
    as_json: options.Json = False,
) -> None:
    """Solve for the exact ground state at one filling."""
    model = system.model()
    from fermi_hubbard_cirq.model.document import describe_model
    from fermi_hubbard_cirq.simulation.sector.ground_state import exact_ground_state

    ground = exact_ground_state(model, **given(filling=system.filling))
    if as_json:
        keys = ("n_up", "n_down", "energy", "degeneracy", "double_occupancy")
        results = {key: getattr(ground, key) for key in keys}
        print_json({"format_version": FORMAT_VERSION, "model": describe_model(model), **results})
        return
    averaged = " and over the degenerate states" if ground.degeneracy > 1 else ""
    facts = {
        "Energy": f"{ground.energy:.10g}",
        "Degeneracy": f"{ground.degeneracy:,}",
        "Double occupancy": f"{ground.double_occupancy:.6f} (mean over sites{averaged})",
    }
    print(as_text(Document(f"{model}, {ground.sector.filling}", [Facts(facts)])))

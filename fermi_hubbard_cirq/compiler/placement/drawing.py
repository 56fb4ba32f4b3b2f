"""A placement as a grid, which the display layer draws."""

from fermi_hubbard_cirq.compiler.plan import Plan
from fermi_hubbard_cirq.compiler.tally import used_pairs
from fermi_hubbard_cirq.display.grids import Disc, Grid
from fermi_hubbard_cirq.hardware.devices.device import pair_of
from fermi_hubbard_cirq.support.errors import InputError


def placement_grid(plan: Plan) -> Grid:
    """The mode on each qubit at the end of the state, and the couplers in use."""
    if not plan.modes:
        raise InputError(f"The {plan.routing.encoding} encoding has no placement of modes to draw.")
    device, on = plan.device, plan.positions
    errors = device.calibration.couplers[plan.gateset.name] if device and device.calibration else {}
    pairs = (pair_of(on[a], on[b]) for a, b in used_pairs(plan.routing))
    return Grid(
        f"{plan.routing.circuit.model.lattice}: {plan}",
        "x,yu and x,yd: spin up and down of site (x, y)",
        "site x,y and spin",
        {at: Disc(f"{x},{y}", spin, spin == "down") for (x, y), spin, at in plan.modes},
        {pair: errors.get(pair) for pair in pairs},
        *((device.qubits, device.couplers, device.excluded, device.numbers) if device else ()),
    )

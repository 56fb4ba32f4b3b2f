"""When a problem does not fit on a device: why not, and what would."""

import bisect
from collections.abc import Callable, Sequence
from dataclasses import replace

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
from fermi_hubbard_cirq.compiler.placement.losses import Losses
from fermi_hubbard_cirq.compiler.placement.paths import longest_path
from fermi_hubbard_cirq.compiler.placement.search import fits
from fermi_hubbard_cirq.compiler.target import Target, routings
from fermi_hubbard_cirq.hardware.devices.device import Device
from fermi_hubbard_cirq.hardware.devices.google import PROCESSORS, processor
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice, plain_boundary
from fermi_hubbard_cirq.support.errors import InputError


def misfit(source: CircuitLike, target: Target, device: Device) -> InputError:
    """The error to raise. Every suggestion in it has been tried, in the gate set asked for."""
    architecture, gatesets = target.architecture, target.gatesets
    anywhere = replace(target, architecture=None)
    lattice, usable = source.model.lattice, len(device.usable_qubits)
    fits_by_count = 2 * lattice.n_sites <= usable
    if not fits_by_count:
        left = f" usable of {len(device.qubits):,}" if device.excluded else ""
        cause = f"{lattice} needs {2 * lattice.n_sites:,} qubits; {device.name} has {usable}{left}."
    else:
        layout = f"the {architecture}" if architecture else "any"
        left = " without its dead and avoided qubits" if device.excluded else ""
        cause = f"{lattice} does not fit on {device.name}{left} in {layout} architecture."

    every = list(routings(source, anywhere))
    if architecture:
        others = [r.architecture for r in every if fits(r, device, gatesets)]
        if others:
            return InputError(
                f"{cause} It fits as {' or '.join(others)}; "
                "leave the architecture out to take the best."
            )
    ansatz = source if isinstance(source, Ansatz) else None
    unordered = routings(replace(ansatz, order=None), anywhere) if ansatz and ansatz.order else ()
    if other := next((r.source.order for r in unordered if fits(r, device, gatesets)), None):
        return InputError(
            f"The {every[0].source.order} order of terms does not fit on {device.name}, but the "
            f"{other} order does. Angles belong to one order, so optimise again with "
            f"--device (in Python, order={other!r})."
        )
    longest = max(longest_path(Losses.of(device, gateset)) for gateset in gatesets)
    if longest < 2 * lattice.n_sites:
        cause += f" The longest line found has {longest:,} qubit{'s' * (longest != 1)}"
        cause += f", and it needs {2 * lattice.n_sites:,}." if fits_by_count else "."
        working = max(len(device.usable_couplers(gateset)) for gateset in gatesets)
        if fits_by_count and working < len(device.couplers):
            cause += f" {working:,} of its {len(device.couplers):,} couplers can be used."
    remedies = []
    if smaller := ansatz and _largest_lattices(ansatz, device, gatesets):
        remedies.append(f"Smaller lattices that fit: {', '.join(smaller)}.")
    roomy = [
        other.name
        for other in map(processor, () if device.numbers else PROCESSORS)
        if any(
            fits(routing, other, [g for g in other.gatesets if target.gateset in (g, None)])
            for routing in every
        )
    ]
    if roomy:
        names = (f"the whole of {name}" if name == device.name else name for name in roomy)
        remedies.append(f"{lattice} fits on {' and '.join(names)}.")
    return InputError(" ".join([cause, *(remedies or ["Use a device with more couplers."])]))


def _largest_lattices(ansatz: Ansatz, device: Device, gatesets: Sequence[str]) -> list[str]:
    """The longest lattice of the same width that fits, and the largest square.

    Coefficients do not change which couplers a layer needs, so a plain model stands in.
    """
    lattice = ansatz.model.lattice

    def too_large(smaller: Lattice) -> bool:
        if 2 * smaller.n_sites > len(device.usable_qubits):
            return True
        try:
            model = HubbardModel(smaller)
            trial = replace(ansatz, model=model, filling="half", start="corner")  # type: ignore[arg-type]
        except InputError:
            return True
        return not any(fits(routing, device, gatesets) for routing in routings(trial, Target()))

    def largest(sides: Callable[[int], tuple[int, ...]], most: int) -> list[str]:
        def shape(k: int) -> Lattice:
            nx, ny = sides(k)
            return Lattice(nx, ny, plain_boundary(lattice))

        size = bisect.bisect_left(range(1, most + 1), True, key=lambda k: too_large(shape(k)))
        return ["{}x{}".format(*sides(size))] if size else []

    step = 1 if lattice.nx < lattice.ny else -1
    found = largest(lambda k: (lattice.width, k)[::step], lattice.height - 1)
    return list(dict.fromkeys(found + largest(lambda k: (k, k), lattice.width)))

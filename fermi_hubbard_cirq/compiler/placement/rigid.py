"""Every shift, turn and reflection of a layout that puts its used couplers on a device's."""

from collections.abc import Sequence

from fermi_hubbard_cirq.compiler.placement.losses import Losses
from fermi_hubbard_cirq.hardware.architectures import Position


def rigid_placements(
    layout: Sequence[Position], pairs: Sequence[tuple[int, int]], device: Losses
) -> list[list[int]]:
    """Each placement gives the device's qubit for each qubit of the layout."""
    number = {position: index for index, position in enumerate(device.positions)}
    offsets = [(row - layout[0][0], column - layout[0][1]) for row, column in layout]
    found = []
    for _ in range(2):
        for _ in range(4):
            anchors = device.positions
            # From the far end, which is the first to fall off the device.
            for down, across in reversed(offsets):
                anchors = [(r, c) for r, c in anchors if (r + down, c + across) in number]
            for row, column in anchors:
                places = [number[row + down, column + across] for down, across in offsets]
                if all(places[b] in device.couplers[places[a]] for a, b in pairs):
                    found.append(places)
            offsets = [(across, -down) for down, across in offsets]
        offsets = [(across, down) for down, across in offsets]
    # Where couplers reach further than the grid, as between trapped ions, the shape is no matter.
    for first in range(len(number) - len(layout) + 1):
        if all(first + b in device.couplers[first + a] for a, b in pairs):
            found.append(list(range(first, first + len(layout))))
    return found

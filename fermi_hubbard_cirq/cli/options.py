"""The options that commands share. None means not given, so that a saved run can fill it in."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


LatticeWords = Annotated[
    list[str] | None,
    typer.Argument(metavar="LATTICE", help="NXxNY, such as 3x4.", show_default=False),
]
Hopping = Annotated[
    float | None, typer.Option("--t", metavar="T", help="Hopping amplitude.  [default: 1]")
]
Interaction = Annotated[
    float | None, typer.Option("--u", metavar="U", help="Onsite interaction.  [default: 2]")
]
Boundary = Annotated[
    str | None,
    typer.Option(
        "--boundary",
        metavar="NAME",
        help="open, periodic, periodic-x, periodic-y, antiperiodic, antiperiodic-x or "
        "antiperiodic-y.  [default: open]",
    ),
]
Geometry = Annotated[
    str | None,
    typer.Option(
        "--geometry",
        metavar="NAME",
        help="square, or triangular, which joins (x, y) to (x+1, y+1).  [default: square]",
    ),
]
Twist = Annotated[
    str | None,
    typer.Option("--twist", metavar="A,B", help="Phases on the wrap bonds of x and y, in radians."),
]
DiagonalHopping = Annotated[
    float | None,
    typer.Option("--tp", metavar="T", help="Hopping t' along both diagonals of each plaquette."),
]
NeighbourInteraction = Annotated[
    float | None, typer.Option("--v", metavar="V", help="Interaction between nearest neighbours.")
]
Flux = Annotated[
    str | None,
    typer.Option("--flux", metavar="F", help="Flux quanta through each plaquette, such as 1/4."),
]
Field = Annotated[
    float | None,
    typer.Option("--field", metavar="H", help="Adds -H (n_up - n_down)/2 on each site."),
]
StaggeredField = Annotated[
    float | None,
    typer.Option(
        "--staggered-field", metavar="H", help="The same, with the other sign where x + y is odd."
    ),
]
ModelFile = Annotated[
    Path | None,
    typer.Option(
        "--model",
        metavar="FILE",
        help="A TOML or JSON model, in place of LATTICE: any bonds, terms by site or by "
        "spin, smooth boundaries.",
    ),
]
Filling = Annotated[
    str | None,
    typer.Option(
        "--filling",
        metavar="FILLING",
        help="half (one fermion a site), lowest (in energy), N or UP,DOWN.  [default: half]",
    ),
]
Kind = Annotated[
    str | None,
    typer.Option("--ansatz", metavar="NAME", help="ehv, hv, np or phased.  [default: ehv]"),
]
Network = Annotated[
    str | None,
    typer.Option(
        "--network",
        metavar="NAME",
        help="The swap network: columns (the paper's), sublattice (shallower, with more angles; "
        "they suit the --architecture that they are optimised for) or general (for any terms).  "
        "[default: columns if it reaches every term, else general on one line]",
    ),
]
Layers = Annotated[
    int | None, typer.Option("--layers", metavar="L", help="Layers of the ansatz.  [default: 1]")
]
OnsiteSteps = Annotated[
    int | None,
    typer.Option(
        "--onsite-steps",
        metavar="K",
        help="Keep the onsite gates of only K layers. With 1, the energy is exact at any size.  "
        "[default: all]",
    ),
]
Start = Annotated[
    str | None,
    typer.Option(
        "--start",
        metavar="STATE",
        help="Starting state: free, perturbed, corner, spread, neel, mean-field, "
        "sites:0,0+1,2/0,0+1,2 or orbitals:0,1/0,2 (up/down).  [default: free]",
    ),
]
Architecture = Annotated[
    str | None,
    typer.Option(
        "--architecture",
        metavar="NAME",
        help="all-to-all, ladder, nearest-neighbour, sycamore or line.",
    ),
]
Force = Annotated[
    bool, typer.Option("--force", help="Replace any file at the output's name, but for an input.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Record = Annotated[Path | None, option("RUN.json", "The record, and checkpoint.", "-o", "--output")]
Resume = Annotated[bool, typer.Option("--resume", help="Go on with the run in the output file.")]
Noise = Annotated[
    str | None, option("P", "The chance of an error on each qubit of a two-qubit gate, or device.")
]

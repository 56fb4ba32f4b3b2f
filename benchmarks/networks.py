"""Both swap networks, by the cost of the whole circuit that reaches fidelity 0.99.

    python benchmarks/networks.py [LATTICE ...] [--seed N]

EHV at t = 1, U = 2 and the lowest filling. On a lattice, every network gets the same search: add a
layer at a time, and descend from the optimum before, from 1/L and from some random angles. The
layers found are an upper bound. Two controls, which the package does not offer, tell the gain of
the order of terms from that of the extra angles. On sycamore the sublattice network also runs with
phased hops, from a Néel state, with `small-hops` in place of 1/L.

Costs are with the brickwork preparation, but for `givens`, the depth with the paper's.
The exit status is 1 if 3x3 needs more than 7 layers. Half the depth on sycamore is only a goal.
"""

import argparse
import sys
import time
from dataclasses import replace
from typing import NamedTuple

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.catalogue import ANY_TERMS, NETWORKS, Builder
from fermi_hubbard_cirq.ansatz.sharing import with_own_angles
from fermi_hubbard_cirq.circuit.network import Network, apply_swaps
from fermi_hubbard_cirq.display.document import Table
from fermi_hubbard_cirq.display.text import block_text
from fermi_hubbard_cirq.model.graph import Graph
from fermi_hubbard_cirq.model.lattice import term_groups

TARGET, MOST_LAYERS, MOST_LAYERS_ON_3X3 = 0.99, 24, 7


class Effort(NamedTuple):
    first_layers: int = 1
    restarts: int = 4
    max_steps: int = 1000


EFFORTS = {
    "2x3": Effort(),
    "2x4": Effort(),
    "3x3": Effort(),
    "2x5": Effort(restarts=1, max_steps=500),
    "3x4": Effort(first_layers=6, restarts=0, max_steps=300),
}
# The architectures that each order of terms is costed on.
COSTED_ON = {None: ["all-to-all", "sycamore"], "two-line": ["all-to-all"], "one-line": ["sycamore"]}


def with_group_angles(build: Builder) -> Builder:
    """The same moves with the paper's angles, one for each group of terms."""

    def shared(graph: Graph) -> Network:
        network, groups = build(graph), term_groups(graph.lattice)
        group_of = {frozenset(pair): name for name, pairs in groups.items() for pair in pairs}
        order = list(network.order)

        def renamed(step):
            names = [group_of.get(frozenset((order[i], order[j]))) for i, j, *_ in step]
            apply_swaps(order, step)
            return [m._replace(angle=m.angle and name) for m, name in zip(step, names, strict=True)]

        period = tuple([renamed(step) for step in steps] for steps in network.period)
        return Network(network.order, period, tuple(groups))

    return shared


# Each control, and the network whose gates it has.
CONTROLS = {"columns-own-angles": "columns", "sublattice-group-angles": "sublattice"}
NETWORKS["columns-own-angles"] = {None: lambda at: with_own_angles(NETWORKS["columns"][None](at))}
NETWORKS["sublattice-group-angles"] = {
    order: with_group_angles(build) for order, build in NETWORKS["sublattice"].items()
}


def search(ansatz: fh.Ansatz, effort: Effort, seed: int) -> "fh.Run":
    began = time.process_time()
    run = fh.run_vqe(
        ansatz,
        backend="sector",
        initial="small-hops" if ansatz.kind == "phased" else "paper",
        target_fidelity=TARGET,
        max_layers=MOST_LAYERS,
        restarts=effort.restarts,
        max_steps=effort.max_steps,
        seed=seed,
    )
    seconds = time.process_time() - began
    print(f"{run.ansatz}: fidelity {run.fidelity:.4f} in {seconds:.0f} s", file=sys.stderr)
    return run


def compare(lattice: fh.Lattice, seed: int) -> bool:
    """Print one lattice's table, and return whether it meets what is required of it."""
    effort = EFFORTS.get(str(lattice), Effort())
    start = fh.Ansatz(fh.HubbardModel(lattice), effort.first_layers, filling="lowest")
    runs = [
        search(replace(start, network=network, order=order), effort, seed)
        for network in NETWORKS
        if network != ANY_TERMS
        for order in NETWORKS[network]
    ]
    phased = replace(start, kind="phased", network="sublattice", order="one-line", start="neel")
    runs.append(search(phased, effort, seed))
    headings = ["layers", "angles", "fidelity", "givens", "depth", "ratio", "CZ depth", "CZ"]
    rows = []
    for architecture in COSTED_ON[None]:
        depths = []
        for run in (run for run in runs if architecture in COSTED_ON[run.ansatz.order]):
            network = run.ansatz.network
            costed = replace(run.ansatz, network=CONTROLS.get(network, network))
            givens, report = (
                fh.estimate_resources(costed, architecture, gateset="cz", preparation=name)
                for name in ("givens", "brickwork")
            )
            depths.append(report.fsim.total.depth)
            reached = run.fidelity >= TARGET
            cells = [run.ansatz.layers if reached else "missed", len(run.parameters)]
            cells += [f"{run.fidelity:.4f}", givens.fsim.total.depth, depths[-1]]
            cells += [f"{depths[-1] / depths[0]:.2f}", *report.total]
            variant = ", phased from neel" * (run.ansatz.kind == "phased")
            rows.append([f"{architecture}, {network}{variant}", *map(str, cells)])
    print(
        block_text(Table([f"{lattice}, {start.filling}", *headings], rows)), end="\n\n", flush=True
    )
    return str(lattice) != "3x3" or all(
        run.fidelity >= TARGET and run.ansatz.layers <= MOST_LAYERS_ON_3X3
        for run in runs
        if (run.ansatz.network, run.ansatz.kind) == ("sublattice", "ehv")
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=list(EFFORTS), metavar="LATTICE")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    try:
        lattices = [fh.Lattice.parse(text) for text in arguments.lattices]
        met = [compare(lattice, arguments.seed) for lattice in lattices]
    except fh.InputError as error:
        parser.error(str(error))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

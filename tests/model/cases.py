"""Models that between them use every feature, and a way to run the command line."""

import itertools

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.cli import main


def disordered(lattice, seed=0, **options):
    random = np.random.default_rng(seed)
    return fh.HubbardModel(
        lattice,
        bond_t=lambda a, b: random.uniform(-1.5, 1.5),
        site_u=random.uniform(-4, 6, (lattice.nx, lattice.ny)),
        potential=lambda site: random.uniform(-2, 2),
        **options,
    )


def random_model(lattice, seed, *, share=0.6, real=False, densities=True):
    """Hops, potentials and interactions that differ by spin, on this share of all pairs."""
    random = np.random.default_rng(seed)
    pairs = list(itertools.combinations(sorted(lattice.sites), 2))

    def some():
        return [pair for pair in pairs if random.random() < share]

    return fh.HubbardModel(
        lattice,
        bond_t={pair: random.normal(size=(2, 2)) @ [1, 0 if real else 1j] for pair in some()},
        bond_v={pair: random.normal(size=(2, 2)) for pair in some() if densities},
        site_u=random.uniform(-4, 6, (lattice.nx, lattice.ny)),
        potential=random.normal(size=(lattice.nx, lattice.ny, 2)),
        constant=random.normal(),
    )


EXTENDED = {
    "t-t'": fh.HubbardModel(fh.Lattice(3, 2), 1, 8, tp=-0.25),
    "V": fh.HubbardModel(fh.Lattice(2, 2), 1, 4, v=1),
    "smooth V": fh.HubbardModel(fh.Lattice(3, 1), 1, 4, v=-1.5, staggered_field=0.3, smooth=1),
    "flux": fh.HubbardModel(fh.Lattice(2, 2), 1, 4, flux=0.2, field=0.7),
    "antiperiodic": fh.HubbardModel(fh.Lattice(1, 4, "antiperiodic"), 1, 4),
    "twisted": fh.HubbardModel(fh.Lattice(3, 1, "periodic", twist=(0.4, 0)), -1, -3),
    "staggered": fh.HubbardModel(fh.Lattice(2, 2), 1, 4, staggered_field=0.5),
    "everything": fh.HubbardModel(
        fh.Lattice(3, 2, "antiperiodic-x", geometry="triangular", twist=(0.3, 0)),
        u=4,
        tp=0.2,
        v=0.6,
        flux=0.1,
        field=0.2,
        staggered_field=0.4,
    ),
    "random": random_model(fh.Lattice(2, 2), 0),
    "random chain": random_model(fh.Lattice(5, 1), 1, share=0.4),
    "random and real": random_model(fh.Lattice(1, 4), 2, real=True),
}
MODELS = {
    "odd ring": fh.HubbardModel(fh.Lattice(5, 1, "periodic"), 1, 4),
    "odd ring, t < 0": fh.HubbardModel(fh.Lattice(1, 3, "periodic-y"), -0.7, 3),
    "even ring, U < 0": fh.HubbardModel(fh.Lattice(1, 4, "periodic"), 1, -4),
    "prism": fh.HubbardModel(fh.Lattice(2, 3, "periodic"), -1, 4),
    "smooth": fh.HubbardModel(fh.Lattice(5, 1), 1, 4, potential=0.5, smooth=2),
    "impurity": fh.HubbardModel(fh.Lattice(2, 2), 1, 4, potential={(1, 0): -2}),
    "disordered prism": disordered(fh.Lattice(3, 2, "periodic-x")),
}


def run_command(capsys, *arguments, status=0):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    captured = capsys.readouterr()
    assert stop.value.code == status, captured.err
    return captured

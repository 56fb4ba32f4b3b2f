"""Models that between them use every feature, and a way to run the command line."""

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

"""The main job from the command line, and what bad input gets."""

import json
import subprocess
import sys

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle


def test_vqe_then_compile_gives_the_circuit_of_that_energy(command, tmp_path):
    path, job = tmp_path / "run.json", tmp_path / "job"
    words = ("vqe", 3, "X", 2, "--layers", 3, "--filling", "Lowest", "--Optimiser", "L-BFGS")
    run = json.loads(command(*words, "-o", path, "--json", "--plot", tmp_path / "run.svg").out)
    assert run == json.loads(path.read_text()) and "<svg" in (tmp_path / "run.svg").read_text()
    assert (run["n_up"], run["n_down"], run["backend"]) == (2, 2, "qsim") and run["fidelity"] > 0.99
    command("compile", "--parameters", path, "--architecture", "Nearest-Neighbor", "-o", job)
    manifest = json.loads((job / "manifest.json").read_text())
    counts = {
        name: cirq.Simulator(seed=0).run(cirq.read_json(job / file), repetitions=20_000)
        for name, file in manifest["circuits"].items()
    }
    analysis = fh.analyse_counts(job, counts)
    assert abs(analysis.energy - run["energy"]) < 4 * analysis.standard_error < 0.06
    for words in (["2x3"], ["--layers", 2], ["--u", 4], ["--filling", "half"], ["--ansatz", "np"]):
        err = command("compile", "--parameters", path, *words, "-o", job, status=2).err
        assert "contradicts" in err


def test_compile_refuses_angles_of_another_order_of_terms(command, tmp_path):
    path = tmp_path / "run.json"
    words = ("2x2", "--filling", 2, "--network", "sublattice", "--architecture", "sycamore")
    command("vqe", *words, "-o", path)
    run = fh.load_run(path)
    state = oracle.ansatz_state(run.ansatz, run.parameters)
    assert run.ansatz.order == "one-line"
    assert run.energy == pytest.approx(oracle.energy(run.ansatz.model, state), abs=1e-5)
    command("compile", "--parameters", path, "--architecture", "line", "-o", tmp_path / "a")
    command("vqe", *words[:-2], "-o", path)
    words = ("--parameters", path, "--architecture", "sycamore", "-o", tmp_path / "b")
    assert "needs the one-line order" in command("compile", *words, status=2).err


@pytest.mark.parametrize(
    ("words", "energy", "rest"),
    [
        ("4x1 --u 4", -1.953145, (2, 2, 1)),
        ("4x1 --u 4 --filling lowest", -2.624942, (1, 1, 1)),
        ("2x2 --u 4 --filling 3", -2.752158, (2, 1, 2)),
        ("2×2 --u 4 --filling 1,0", -2, (1, 0, 1)),
    ],
)
def test_exact(command, words, energy, rest):
    found = json.loads(command("exact", *words.split(), "--json").out)
    assert found["energy"] == pytest.approx(energy, abs=1e-6)
    assert (found["n_up"], found["n_down"], found["degeneracy"]) == rest


SHARED = [
    ("0x3", "1 or more"),
    ("3x", "NXxNY"),
    ("", "Give a LATTICE"),
    ("33x32", "limit of 1,024"),
    ("2x2 --layers -1", "layers must be"),
    ("2x2 --layers 99999999", "limit of 10,000"),
    ("2x2 --u nan", "finite"),
    ("2x2 --t inf", "finite"),
    ("2x2 --filling 9", "Too many fermions"),
    ("2x2 --filling some", "Cannot read the filling"),
    ("2x2 --architecture sycamor", "Did you mean sycamore"),
    ("2x2 --ansatz hv --network sublattice", "cannot use the sublattice"),
]


@pytest.mark.parametrize("name", ["estimate", "compile", "vqe"])
@pytest.mark.parametrize(("words", "message"), SHARED)
def test_bad_problems(command, tmp_path, name, words, message):
    output = [] if name == "estimate" else ["-o", tmp_path / "out"]
    out, err = command(name, *words.split(), *output, status=2)
    assert message in err and len(err.splitlines()) <= 2 and not out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--shots 0", "1 or more"),
        ("--shots 2.5", "whole number"),
        ("--shots 1e30", "past the limit"),
        ("--shots 10 --noise 1.5", "from 0 to 1"),
        ("--shots 10 --noise -0.1", "from 0 to 1"),
        ("--shots 10 --noise nan", "finite"),
        ("--shots 10 --noise lots", "Cannot read the noise"),
        ("--shots 10 --noise device", "Add --device"),
        ("--shots 10 --optimizer lbfgs", "needs exact energies"),
        ("--shots 100 --budget 800", "and the final estimate take 900"),
        ("--shots 100 --budget 9000 --mitigate", "too small"),
        ("--shots 10 --mitigate zne", "Unknown mitigation step"),
        ("--shots 10 --target-fidelity 0.9", "exact state"),
        ("--shots 10 --degenerate superposition", "cannot be sampled"),
        ("--noise 0.01", "Add --shots"),
        ("--budget 1e6", "Add --shots"),
        ("--seed -1", "seed"),
        ("--restarts -1", "restarts"),
        ("--target-fidelity 99", "between 0 and 1"),
        ("--max-layers 3", "--target-fidelity"),
        ("--layers 4 --max-layers 3 --target-fidelity 0.9", "below --layers"),
        ("--initial free-model", "--ansatz np"),
        ("--initial missing.json", "Cannot read"),
        ("--start corner --degenerate each", "for the free start"),
        ("--layers 20 --optimizer bayesmgd", "at most 48 parameters"),
        ("--optimizer custom", "only Python"),
        ("--backend gpu", "Choose from"),
        ("--plot run.gif", ".png, .svg or .pdf"),
        ("--plot nowhere/run.png", "folder does not exist"),
    ],
)
def test_bad_vqe_options_leave_the_earlier_run_alone(command, tmp_path, words, message):
    path = tmp_path / "run.json"
    path.write_text(earlier := '{"format": "fermi-hubbard run", "status": "finished"}')
    assert message in command("vqe", "2x2", *words.split(), "-o", path, status=2).err
    assert path.read_text() == earlier and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("words", ["vqe 6x6 --layers 2", "vqe 4x5 --backend qsim", "exact 6x6"])
def test_a_simulation_too_large_is_refused_with_its_size(command, words):
    assert "of memory, and" in command(*words.split(), status=2).err


def test_an_unwritable_place_is_refused(command, tmp_path):
    (file := tmp_path / "file").write_text("kept")
    assert "not a folder" in command("compile", "2x2", "-o", file / "job", status=2).err
    assert "Cannot write" in command("vqe", "2x2", "-o", file / "run.json", status=2).err
    assert "is a folder" in command("vqe", "2x2", "-o", tmp_path, status=2).err
    assert file.read_text() == "kept"


def test_help_and_bad_input_do_not_wait_for_the_large_libraries():
    script = """
import sys
from fermi_hubbard_cirq.cli import main
for words in ("--help", "vqe --help", "estimate 3x", "compile 0x3 -o x", "vqe 2x2 --shots 0"):
    try:
        main(words.split())
    except SystemExit:
        pass
print("loaded", sorted({"cirq", "openfermion", "numba", "matplotlib"} & set(sys.modules)))
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.endswith("loaded []\n") and result.stderr.count("Error:") == 3


@pytest.mark.parametrize(
    "options",
    [{"initial": [np.nan] * 3}, {"initial": [0.1] * 4}, {"sampler": "qsim"}, {"grow": "yes"}],
)
def test_bad_python_arguments(options):
    with pytest.raises(fh.InputError):
        fh.run_vqe(fh.Ansatz(fh.HubbardModel(fh.Lattice(2, 2))), shots=10, **options)


def test_every_public_name_resolves():
    assert all(getattr(fh, name).__name__ == name for name in fh.__all__)

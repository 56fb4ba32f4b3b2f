"""`estimate --parameters` costs a run."""

import json
import shutil
from pathlib import Path

import pytest

import fermi_hubbard_cirq as fh
from tests.circuit.test_circuit import random_circuit

SAMPLES = Path(__file__).parents[1] / "samples"
PROBLEM = ("2x2", "--u", 4, "--layers", 2, "--network", "sublattice")
QUICK = ("--max-steps", 0, "--backend", "sector")


@pytest.fixture
def estimate(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLES / "device.json", "chip.json")
    return lambda *words: json.loads(command("estimate", *words, "--json").out)


@pytest.mark.parametrize(
    ("used", "typed", "meant"),
    [
        ("--architecture line --gateset cz", "", "--architecture line --gateset cz"),
        ("--architecture line --gateset cz", "--gateset syc", "--architecture line --gateset syc"),
        ("--architecture line --gateset syc", "--device chip.json", "--device chip.json"),
        ("--device chip.json --avoid 2,0 --architecture line", "", None),
        (
            "--device chip.json --architecture line",
            "--gateset syc",
            "--architecture line --gateset syc",
        ),
    ],
)
def test_a_run_is_costed_on_its_own_hardware_or_on_another(command, estimate, used, typed, meant):
    command("vqe", *PROBLEM, *QUICK, *used.split(), "-o", "run.json")
    found = estimate("--parameters", "run.json", *typed.split())
    expected = estimate(*PROBLEM, "--architecture", "line", *(meant or used).split())
    assert list(found["networks"]) == ["sublattice"]
    for key in ("ansatz", "architecture", "gateset", "device", "total", "fidelity", "placement"):
        assert found[key] == expected[key]


def test_what_does_not_fit_the_run_is_refused(command, estimate):
    command("vqe", "1x2", *QUICK, "--device", "chip.json", "-o", "run.json")
    words = ("estimate", "--parameters", "run.json")
    assert "contradicts" in command(*words, "--layers", 3, status=2).err
    assert "run.json" in command(*words, "-o", "run.json", "--force", status=2).err
    Path("chip.json").rename("moved.json")
    assert "Give its file with --device" in command(*words, status=2).err
    assert estimate(*words[1:], "--device", "moved.json")["device"] == "lab chip"
    assert estimate("--parameters", SAMPLES / "run.json")["architecture"] == "all-to-all"


def test_a_comparison_takes_a_circuit():
    circuit = random_circuit("2x2", (1, 2), 0)
    comparison = fh.ResourceComparison(circuit, device=SAMPLES / "device.json")
    expected = fh.estimate_resources(circuit, device=SAMPLES / "device.json").total
    assert comparison.to_dict()["total"] == expected._asdict()
    assert "Estimated fidelity" in str(comparison) and "<table" in comparison.render("html")
    with pytest.raises(fh.InputError, match="needs an Ansatz"):
        fh.ResourceComparison(circuit, compare="encodings")


@pytest.mark.parametrize("lost", ["a Python object", "not at hand"])
def test_a_run_whose_device_cannot_be_read_again(command, tmp_path, monkeypatch, lost):
    monkeypatch.chdir(tmp_path)
    chip = Path(shutil.copy(Path(__file__).parents[1] / "samples" / "device.json", "chip"))
    device = fh.load_device(chip) if "Python" in lost else "chip"
    model = fh.HubbardModel(fh.Lattice(1, 2))
    fh.run_vqe(model, device=device, backend="sector", initial="paper", output="run.json")
    chip.rename("chip.json")
    words = ("estimate", "--parameters", "run.json", "--json")
    assert lost in command(*words, status=2).err
    assert json.loads(command(*words, "--device", "chip.json").out)["device"]

"""The estimated share of shots that postselection keeps, and the limit of a device."""

import json
import math
from pathlib import Path

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.resources.postselection import Errors, kept_share
from tests.problems import ansatz_of

CHIP = Path(__file__).parents[1] / "samples" / "device.json"


@pytest.mark.parametrize(
    ("ansatz", "device", "architecture"),
    [
        (ansatz_of("2x2", 1, "half"), "willow_pink", None),
        (ansatz_of("1x3", 12, (1, 1)), CHIP, "ladder"),
        (ansatz_of("2x2", 4, (2, 1), network="sublattice"), CHIP, "line"),
        (ansatz_of("1x3", 6, (2, 1), kind="np"), CHIP, None),
    ],
)
def test_the_kept_share_is_that_of_a_noisy_simulation(ansatz, device, architecture):
    hardware = {"architecture": architecture, "device": device}
    report = fh.estimate_resources(ansatz, **hardware)
    noisy = {"shots": 500, "noise": "device", "mitigate": "postselect", "initial": "paper"}
    run = fh.run_vqe(ansatz, max_steps=0, seed=0, **noisy, **hardware)
    kept = 1 - run.discarded / run.circuit_evaluations
    assert report.kept_share == pytest.approx(kept, abs=0.04) and report.fidelity < kept


@pytest.mark.parametrize("lattice", ["3x3", "10x10"])
def test_misreadings_alone_give_the_binomial_share(lattice):
    circuit, p = ansatz_of(lattice, 1, (5, 2)).circuit(), 0.03
    n = circuit.model.lattice.n_sites

    def kept(k):
        ways = (math.comb(k, j) * math.comb(n - k, j) * (p / (1 - p)) ** (2 * j) for j in range(n))
        return sum(ways) * (1 - p) ** n

    flips = -n * math.log(1 - 2 * p)
    assert kept_share(circuit, Errors(0, 0, flips)) == pytest.approx(kept(5) * kept(2))


def test_endless_errors_leave_the_share_of_random_bits():
    circuit = ansatz_of("2x3", 1, (3, 2)).circuit()
    assert kept_share(circuit, Errors(1e3, 1e4, 0)) == pytest.approx(20 * 15 / 4096)


@pytest.mark.parametrize(("layers", "is_past"), [(2, False), (100, True)])
def test_a_circuit_past_the_device_says_so(command, tmp_path, layers, is_past):
    words = ("1x3", "--layers", layers, "--device", CHIP, "--network", "columns")
    report = json.loads(command("estimate", *words, "--json").out)
    texts = [
        command("estimate", *words).out,
        command("compile", *words, "-o", tmp_path).out,
        command("estimate", "1x2", *words).out,
        str(report["notes"]),
    ]
    assert [("past what lab chip can do" in text) for text in texts] == [is_past] * 4
    assert all(f"{report['kept_share']:.3g}" in text for text in texts[:3])

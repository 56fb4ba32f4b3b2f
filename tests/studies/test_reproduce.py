import json

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.cli import reproduce as cli
from fermi_hubbard_cirq.display.figures import Spread
from fermi_hubbard_cirq.studies.paper.cases import at_most, within
from fermi_hubbard_cirq.studies.reproduce import RESULTS_BY_NAME, Selection
from fermi_hubbard_cirq.studies.tasks import name_of
from tests.problems import ansatz_of


def test_the_small_cases_are_recomputed_and_the_rest_marked(command, tmp_path):
    names = ("Depths", "layers", "half_filling", "statistical-error", "interaction")
    found = json.loads(command("reproduce", *names, "--max-sites", 4, "-o", tmp_path, "--json").out)
    rows = {(row["result"], row["case"]): list(row.values())[2:] for row in found["results"]}
    assert rows["depths", "6x6, sycamore"] == ["37", "37", "agrees"]
    assert rows["depths", "4x4, nearest-neighbour"] == ["16", "15", "better"]
    assert rows["layers", "2x2, ehv"] == ["1", "1", "agrees"]
    assert rows["layers", "2x6, ehv"] == ["18", None, "not run"]
    assert rows["half-filling", "1x3"][2] in ("agrees", "better")
    assert rows["statistical-error", "ground state"][2] == "agrees"
    assert "| 2x6, ehv | 18 | - | not run |" in (tmp_path / "report.md").read_text()
    assert (tmp_path / "layers.png").exists()

    out, err = command("reproduce", "layers", "--max-sites", 2, "-o", tmp_path)
    assert "were already done" in err and "2x2, ehv" in out and "2x6" not in out


def test_every_case_is_a_valid_run_and_is_in_the_help():
    cases = [case for _, case, _ in Selection(full=True).cases()]
    assert len({name_of(choice) for case in cases for choice in case.choices}) > 300
    assert all(
        name in cli.command.__annotations__["names"].__metadata__[0].help
        for name in RESULTS_BY_NAME
    )


def test_a_case_with_several_searches_takes_the_fewest_layers_that_reach_the_target():
    def search(layers):
        ansatz = ansatz_of("1x3", layers, (1, 1))
        return fh.run_vqe(ansatz, backend="sector", target_fidelity=0.99, max_layers=layers, seed=0)

    (case,) = (case for case in RESULTS_BY_NAME["layers"].cases() if case.label == "2x4, ehv")
    assert [choice["seed"] for choice in case.choices] == [0, 1, 2]
    assert case.judge([search(5), search(1), search(4)]).ours == "4"


def test_a_dry_run_and_an_unknown_name(command):
    assert "3x4, hv" in command("reproduce", "layers", "--full", "--dry-run").out
    assert "Did you mean noise?" in command("reproduce", "nois", "--dry-run", status=2).err
    assert "-o DIR" in command("reproduce", "depths", status=2).err


@pytest.mark.parametrize(
    ("paper", "verdict"), [(0.0064, "differs"), (0.0065, "agrees"), (0.0071, "better")]
)
def test_verdicts(paper, verdict):
    assert within(Spread(0.0066, 0.00654, 0.007), paper) == verdict
    assert at_most(0.0065, paper) == verdict

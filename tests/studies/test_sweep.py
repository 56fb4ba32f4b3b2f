"""Reading and checking a study file."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.studies.charts import study_charts
from fermi_hubbard_cirq.studies.results import groups

SAMPLES = Path(__file__).parents[1] / "samples"
CLEAN = (SAMPLES / "study.toml").read_text()


def planned(study, *keys):
    return [tuple(row[key] for key in keys) for row in fh.run_study(study, dry_run=True).rows]


def test_lists_multiply_and_tables_add():
    study = {
        "u": [2, 4],
        "sweep": [
            {"lattice": "2x2", "filling": [[2, 1], 2], "noise": [0, 0.01], "shots": 10},
            {"lattice": "3x2", "u": 8, "seeds": 2},
        ],
    }
    assert planned(study, "lattice", "u", "n_up", "n_down", "noise", "seed") == [
        *(("2x2", u, up, 1, p, 0) for u in (2, 4) for up in (2, 1) for p in (0, 0.01)),
        *(("3x2", 8, 3, 3, 0, seed) for seed in (0, 1)),
    ]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("seeds = 2", 'seeds = "2"').encode(),
        CLEAN.upper().encode(),
        CLEAN.replace('"1x3"', '" 1 × 3"').replace("4.5", '"4.5"').encode(),
        CLEAN.replace("seeds = 2", "Seed = [0, 1]\nOptimiser = 'L-BFGS'").encode(),
        CLEAN.replace("format_version = 1", "[sweep]").encode(),
    ],
)
def test_a_file_as_people_save_it_has_the_same_runs(tmp_path, saved):
    (tmp_path / "study.toml").write_bytes(saved)
    assert planned(tmp_path / "study.toml", "run") == planned(SAMPLES / "study.toml", "run")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("layer = 2", "Did you mean layers?"),
        ("layers = [1, -1]", "in the run layers -1: The number of layers"),
        ("potential = 1", "Put it in a model file"),
        ("t2 = 0.3", "the diagonals is tp"),
        ("layers = []", "empty list"),
        ("layers = 1\nLayers = 2", "given twice"),
        ("layers = [1, 2", "not TOML"),
        ("filling = [1, 1]", '"UP,DOWN"'),
        ("filling = ['lowest', 99]", "Too many fermions"),
        ("u = nan", "finite"),
        ("u = 2026-01-01", "must be text, a number"),
        ("noise = [0, 0.1]", "in the run noise 0.1: --noise is for sampled"),
        ("shots = [10, 1000]\nbudget = 500", "in the run shots 1000: A budget"),
        ("ansatz = ['ehv', 'hv']\nnetwork = 'sublattice'", "in the run ansatz hv"),
        ("device = 'missing.json'", "Cannot read"),
        ("model = 'model.toml'", "one of lattice and model"),
        ("device = 3", "a name in quotes"),
        ("shots = ['none', 10]\nbudget = 500", "in the run with the defaults: --budget"),
        ("format_version = 3", "Upgrade"),
        ("seeds = 100000\nlayers = [1, 2]", "past the limit of 100,000"),
        ("[[sweep]]\n[[sweep]]\nlattice = '6x6'\nlayers = 2", "6x6, layers 2: Simulating"),
    ],
)
def test_the_whole_file_is_checked_before_any_run(command, tmp_path, lines, message):
    (path := tmp_path / "study.toml").write_text(f'lattice = "2x2"\n{lines}')
    assert message in command("study", path, "-o", tmp_path / "out", status=2).err
    assert not (tmp_path / "out").exists()


def test_a_dry_run_lists_the_runs_and_writes_nothing(command, tmp_path):
    out = command("study", SAMPLES / "study.toml", "--dry-run", "-o", tmp_path / "out").out
    assert "8 runs: 8 not run" in out and "2x2, layers 2, seed 1" in out
    assert not list(tmp_path.iterdir())


def test_another_folder_or_a_newer_one_is_left_alone(command, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    words = ("study", SAMPLES / "study.toml", "-o", tmp_path)
    assert "not a study's folder" in command(*words, status=2).err
    newer = {"format": "fermi-hubbard study", "format_version": 2}
    (tmp_path / "study.json").write_text(json.dumps(newer))
    assert "Upgrade" in command(*words, status=2).err
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_a_folder_of_version_1_is_reused(tmp_path):
    shutil.copytree(SAMPLES / "study", tmp_path / "study")
    study = fh.run_study({"lattice": "1x2", "backend": "sector"}, tmp_path / "study", dry_run=True)
    assert study.rows[0]["status"] == "finished"
    assert study.runs[0].exact_energy == pytest.approx(1 - 5**0.5)
    assert study.rows[0]["initial"] == "paper" and "To search, delete" in study.rows[0]["notes"]


def test_a_default_run_of_version_1_is_reused_as_one_from_the_papers_angles(tmp_path):
    folder = shutil.copytree(SAMPLES / "study", tmp_path / "study")
    study = fh.run_study({"lattice": "1x2", "backend": "sector", "initial": "paper"}, folder)
    assert study.runs[0].to_dict() == fh.load_run(next(SAMPLES.glob("study/runs/*"))).to_dict()


def test_a_picture_of_the_users_is_not_replaced(tmp_path):
    (tmp_path / "convergence.png").write_text("mine")
    with pytest.raises(fh.InputError, match=r"has convergence\.png but no study\.json"):
        fh.run_study({"lattice": "1x2"}, tmp_path)


def test_numpy_values_give_the_runs_of_plain_ones():
    plain = {"u": [2, 4], "t": 0.1, "layers": [1, 2], "shots": [10, 100], "seed": [0, 1]}
    arrays = {
        "u": np.arange(2, 6, 2),
        "t": np.float32(0.1),
        "layers": np.linspace(1, 2, 2),
        "shots": list(np.logspace(1, 2, 2)),
        "seeds": np.arange(2),
    }
    plain["lattice"], arrays["lattice"] = "1x2", np.array(["1x2"])
    assert planned(arrays, "run") == planned(plain, "run")


def test_two_numbers_as_a_filling_are_said_to_be_totals(command, tmp_path):
    (path := tmp_path / "study.toml").write_text('lattice = "2x2"\nfilling = [2, 1]')
    assert 'write filling = "2,1"' in command("study", path, "--dry-run").err
    with pytest.warns(UserWarning, match="sweeps two totals"):
        assert planned(path, "n_up", "n_down") == [(1, 1), (1, 0)]
    path.write_text('lattice = "2x2"\nfilling = ["2", "1"]')
    assert not command("study", path, "--dry-run").err


def test_columns_keep_the_places_that_they_were_released_in(tmp_path):
    folder = shutil.copytree(SAMPLES / "study", tmp_path / "study")
    stored = (folder / "results.csv").read_text().splitlines()[0]
    released = stored.replace(",error,", ",notes,error,")  # the sample is older than that column
    for _ in range(2):
        study = fh.run_study({"lattice": "1x2", "backend": "sector"}, folder)
    header = (folder / "results.csv").read_text().splitlines()[0]
    assert header.startswith(f"{released},") and ",flux," in header
    assert list(study.rows[0]) == header.replace(",format_version", "").split(",")


def test_a_twist_may_be_written_as_in_a_model_file():
    ring = {"lattice": "3x1", "boundary": "periodic"}
    for twist in ([0.5, 0], ["1/2", 0], [[0.5, 0]], "0.5,0"):
        assert planned({**ring, "twist": twist}, "twist") == [("0.5,0.0",)]
    assert len(planned({**ring, "twist": ["0.5,0", "1,0"]})) == 2


def test_a_swept_term_is_a_numeric_axis_of_the_plots():
    study = fh.run_study({"lattice": "2x2", "flux": [0, "1/8", 0.5]}, dry_run=True)
    run = fh.load_run(SAMPLES / "run.json")
    finished = [group._replace(runs=[run]) for group in groups(study)]
    assert [mark.x for mark in study_charts(finished, ["flux"])["energy.png"].marks] == [
        0,
        1 / 8,
        0.5,
    ]


def test_a_doubt_about_many_runs_is_voiced_once(command, tmp_path):
    (path := tmp_path / "study.toml").write_text('lattice = "3x1"\ntp = [0.1, 0.2]')
    assert command("study", path, "--dry-run").err.count("no plaquette") == 1

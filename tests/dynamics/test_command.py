"""`evolve` at the command line: its files, resuming, and bad input."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.dynamics import evolving

SAMPLES = Path(__file__).parent.parent / "samples"
QUENCH = ("evolve", "2x2", "--u", 4, "--time", 1, "--times", 3, "--steps", 2)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_json_is_in_the_users_coordinates(command):
    start = ("--start", "sites:2,1+0,0/2,0")
    found = json.loads(command("evolve", "3x2", *start, "--time", 1e-3, "--exact", "--json").out)
    assert (found["n_up"], found["n_down"], found["times"]) == (2, 1, [1e-3])
    for series in (found["circuit"], found["exact"]):
        assert np.allclose(series["up"], [[[1, 0], [0, 0], [0, 1]]], atol=1e-4)
        assert np.allclose(series["down"], [[[0, 0], [0, 0], [1, 0]]], atol=1e-4)
        assert series["staggered_magnetisation"] == pytest.approx([-1 / 6], abs=1e-4)


def test_every_output_is_written_and_may_be_written_again(command):
    files = ("-o", "run.json", "--csv", "run.csv", "--exact")
    printed = command(*QUENCH, *files, "--plot", "curves.svg").out
    assert command(*QUENCH, *files).out == printed == f"{fh.load_evolution('run.json')}\n"
    rows = list(csv.DictReader(Path("run.csv").read_text().splitlines()))
    (row,) = (r for r in rows if [*r.values()][1:5] == ["exact", "1.0", "1", "0"])
    assert float(row["up"]) == fh.load_evolution("run.json").exact["up"][2, 1, 0]
    command("evolve", "2x1", "--time", 1, "--maps", "maps.svg")
    assert "<svg" in Path("maps.svg").read_text() and "<svg" in Path("curves.svg").read_text()


def test_compile_and_estimate_take_the_run_and_its_hardware(command):
    hardware = ("--architecture", "line", "--gateset", "cz")
    found = json.loads(command(*QUENCH, *hardware, "-o", "run.json", "--json").out)
    cost = {key: found[key] for key in ("depth", "two_qubit_gates")}
    saved = ("--parameters", "run.json")
    assert json.loads(command("estimate", *saved, "--json").out)["total"] == cost
    command("compile", *saved, "-o", "job", "--format", "qasm2")
    manifest = json.loads(Path("job/manifest.json").read_text())
    assert list(manifest["times"].values()) == found["times"] and len(manifest["modes"]) == 8
    for file in ("state.qasm", *manifest["circuits"].values()):
        assert Path("job", file).read_text().count("\ncz ") == cost["two_qubit_gates"]
    assert "contradicts" in command("compile", *saved, "-o", "job", "--u", 2, status=2).err
    assert "each time" in command("compile", *saved, "-o", "job", "--symbolic", status=2).err


def test_an_interrupted_run_ends_as_it_would_have(command, monkeypatch):
    asked = (*QUENCH, "--exact", "--shots", 200, "--seed", 5, "--angles", "fitted")
    whole, usual = json.loads(command(*asked, "--json").out), evolving.parameters_at

    def stopping(design, kind, time):
        if time > 0.5:
            raise KeyboardInterrupt
        return usual(design, kind, time)

    with monkeypatch.context() as patch:
        patch.setattr(evolving, "parameters_at", stopping)
        assert "--resume" in command(*asked, "-o", "run.json", status=130).err
    assert "interrupted, with 1 of 3 times" in str(fh.load_evolution("run.json"))
    assert "unfinished" in command(*asked, "-o", "run.json", status=2).err
    for other in (("--steps", 3), ("--u", 1), ("--start", "free"), ("--filling", 2)):
        command("evolve", "--resume", "run.json", *other, status=2)
    resumed = json.loads(command("evolve", "--resume", "run.json", "--json").out)
    assert np.allclose(resumed.pop("exact")["up"], whole.pop("exact")["up"])
    assert resumed == whole


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--time 1"),
        ("--time 0", "more than 0"),
        ("--time nan", "finite"),
        ("--time 1e9", "limit"),
        ("--time 1e9 --steps 1 --exact", "limit"),
        ("--time 1 --times 0", "times"),
        ("--time 1 --steps 0", "steps"),
        ("--time 1 --trotter-order 4", "1 or 2"),
        ("--time 1 --angles best", "fitted"),
        ("--time 1 --start nel", "neel"),
        ("--time 1 --start sites:0,0/5,5", "no site"),
        ("--time 1 --start sites:0,0/1,1 --filling 4", "agree"),
        ("--time 1 --start missing.json", "Cannot read"),
        (f"--time 1 --start {SAMPLES / 'device.json'}", "device"),
        ("--time 1 --max-gates 1", "shortest"),
        ("--time 1 --max-gates 20 --steps 9", "more than"),
        ("--time 1 --noise 0.1", "--shots"),
        ("--time 1 --shots 1", "more shots"),
        ("--time 1 --shots 9 --backend none", "no state"),
        ("--time 1 --resume", "-o"),
        ("--time 1 --plot a.png --maps a.png", "own name"),
    ],
)
def test_bad_input_is_refused(command, options, message):
    assert message in command("evolve", "2x2", *options.split(), status=2).err


def test_a_users_file_and_a_damaged_record_are_refused(command):
    Path("notes.json").write_text('{"mine": 1}')
    assert "--force" in command(*QUENCH, "-o", "notes.json", status=2).err
    record = json.loads((SAMPLES / "evolution.json").read_text())
    for key, value in (("parameters", [[0.0]]), ("circuit", {"up": 1}), ("gates", None)):
        Path("bad.json").write_text(json.dumps({**record, key: value}))
        assert "damaged" in command("estimate", "--parameters", "bad.json", status=2).err


def test_analyse_never_writes_over_what_it_reads(command):
    shutil.copytree(SAMPLES / "job-evolution", "job")
    Path("counts").mkdir()
    for name, counts in json.loads((SAMPLES / "counts-evolution.json").read_text()).items():
        Path("counts", f"{name}.json").write_text(json.dumps(counts))
    for job in ("job", "job/manifest.json"):
        for read in ("job/manifest.json", "counts/time-01-onsite.json"):
            refused = command("analyse", job, "counts", "--csv", read, "--force", status=2)
            assert "also an input" in refused.err
    for _ in range(2):
        command("analyse", "job", "counts", "--csv", "counts/series.csv")


def test_observe_says_what_shows_an_evolution(command):
    record = shutil.copy(SAMPLES / "evolution.json", "run.json")
    assert "evolve --resume run.json" in command("observe", record, status=2).err
    assert command("evolve", "--resume", record).out == f"{fh.load_evolution(record)}\n"


def test_stored_files_still_open(command):
    stored = json.loads((SAMPLES / "evolution.json").read_text())
    assert json.loads(json.dumps(fh.load_evolution(SAMPLES / "evolution.json").to_dict())) == stored
    job, counts = SAMPLES / "job-evolution", SAMPLES / "counts-evolution.json"
    found = json.loads(command("analyse", job, counts, "--mitigate", "--json").out)
    assert found["mitigation"] == ["postselect", "readout", "tflo"]
    assert np.allclose(found["circuit"]["up"], stored["circuit"]["up"], atol=0.05)

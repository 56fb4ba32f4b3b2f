"""No command or writer loses a file of the user's."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import fermi_hubbard_cirq as fh
from tests.vendors import backend

SAMPLES = Path(__file__).parents[1] / "samples"
VQE = ("vqe", "--backend", "sector", "--max-steps", "2")
TABLE = (SAMPLES / "estimate/report.tex").read_text()


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("output", ["in.json", "sub/../in.json", "~/in.json", "soft", "hard"])
@pytest.mark.parametrize(
    ("sample", "words"),
    [
        ("model.json", (*VQE, "--model")),
        ("run.json", (*VQE, "--model")),
        ("device.json", (*VQE, "1x2", "--device")),
        ("model.json", ("estimate", "--format", "json", "--model")),
        ("device.json", ("estimate", "1x2", "--format", "json", "--device")),
    ],
)
def test_an_input_is_never_written_over(command, sample, words, output):
    shutil.copy(SAMPLES / sample, "in.json")
    Path("sub").mkdir()
    Path("soft").symlink_to("in.json")
    Path("hard").hardlink_to("in.json")
    before = contents()
    for force in ([], ["--force"]):
        assert "also an input" in command(*words, "in.json", "-o", output, *force, status=2).err
    assert contents() == before


@pytest.mark.parametrize("words", [VQE, ("estimate",), ("evolve", "--time", 1)])
def test_the_other_of_ibms_two_files_is_an_input_too(command, words):
    for path in Path(backend("ManilaV2").dirname).glob("*.json"):
        shutil.copy(path, ".")
    files = ("--device", "conf_manila.json", "-o", "props_manila.json", "--force")
    assert "also an input" in command(*words, "1x2", *files, status=2).err


def test_a_terminated_compile_leaves_no_staged_file(command, monkeypatch):
    earlier = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    monkeypatch.setattr(os, "fsync", lambda file: signal.raise_signal(signal.SIGTERM))
    try:
        command("compile", "1x2", "-o", "job", status=130)
    finally:
        signal.signal(signal.SIGTERM, earlier)
    assert contents() == {}


def test_a_plot_or_a_job_does_not_replace_an_input(command):
    shutil.copy(SAMPLES / "run.json", "run.json")
    shutil.copytree(SAMPLES / "job", "job")
    Path("run.png").symlink_to("run.json")
    before = contents()
    for words in (
        ("observe", "run.json", "--plot", "run.png", "--force"),
        (*VQE, "1x2", "--initial", "run.json", "--plot", "run.png", "--force"),
        ("compile", "--model", "job/manifest.json", "-o", "job"),
    ):
        assert "also an input" in command(*words, status=2).err
    assert contents() == before


@pytest.mark.parametrize(
    ("words", "name", "text"),
    [
        ((*VQE, "1x2", "-o"), "thesis.tex", r"\documentclass{book}"),
        ((*VQE, "1x2", "-o"), "a.json", (SAMPLES / "estimate/report.json").read_text()),
        ((*VQE, "1x2", "-o"), "a.json", "[0.1, 0.2]"),
        ((*VQE, "1x2", "--plot"), "figure.svg", "<svg/>"),
        (("observe", "1x2", "--plot"), "figure.png", "mine"),
        (("estimate", "1x2", "-o"), "a.json", (SAMPLES / "run.json").read_text()),
        (("estimate", "1x2", "-o"), "a.json", (SAMPLES / "device.json").read_text()),
        (("estimate", "1x2", "-o"), "thesis.tex", f"\\chapter{{Costs}}\n{TABLE}"),
        (("estimate", "1x2", "-o"), "thesis.tex", f"{TABLE}As the table shows, ..."),
        (("estimate", "1x2", "-o"), "a.csv", (SAMPLES / "study/results.csv").read_text()),
        (("estimate", "1x2", "-o"), "notes.md", "# Notes\n<!-- format_version: 1 -->\n## A"),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else value[:10],
)
def test_another_file_is_replaced_only_by_force(command, words, name, text):
    Path(name).write_text(text)
    printed = command(*words, name, status=2)
    assert "--force" in printed.err and printed.err.count("\n") == 1 and not printed.out
    assert Path(name).read_text() == text
    command(*words, name, "--force")
    assert Path(name).read_bytes() != text.encode()


@pytest.mark.parametrize("name", sorted(path.name for path in (SAMPLES / "estimate").iterdir()))
def test_a_report_of_any_release_is_replaced(command, name):
    shutil.copy(SAMPLES / "estimate" / name, name)
    for words in (["1x2", "1x3"], ["1x3"]):
        command("estimate", *words, "--architecture", "line", "-o", name)
    assert Path(name).read_bytes() != (SAMPLES / "estimate" / name).read_bytes()


def test_a_record_or_an_empty_file_is_replaced(command):
    shutil.copy(SAMPLES / "run.json", "run.json")
    Path("empty").touch()
    Path("fresh").touch()
    for words in (["run.json"], ["empty"], ["fresh", "--resume"]):
        command(*VQE, "1x3", "-o", *words)
        assert fh.load_run(words[0]).ansatz.model.lattice == fh.Lattice(1, 3)


def test_a_run_is_improved_in_place_and_keeps_its_earlier_angles(command):
    command(*VQE, "1x3", "-o", "run.json")
    earlier = fh.load_run("run.json")
    command(*VQE, "1x3", "--initial", "run.json", "-o", "run.json")
    assert fh.load_run("run.json").options["initial"] == earlier.parameters.tolist()


def test_resuming_replaces_no_other_file_and_force_replaces_an_unfinished_run(command):
    Path("thesis.tex").write_text("mine")
    command(*VQE, "1x2", "-o", "thesis.tex", "--resume", "--force", status=2)
    assert Path("thesis.tex").read_text() == "mine"
    shutil.copy(SAMPLES / "run-interrupted.json", "run.json")
    command(*VQE, "1x2", "-o", "run.json", "--force")
    assert fh.load_run("run.json").status == "finished"


def test_python_writers_follow_the_same_rule():
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 2)))
    run = fh.load_run(SAMPLES / "run.json")
    writers = {
        "a.json": run.save,
        "b.json": lambda path, **force: fh.run_vqe(ansatz, backend="sector", output=path, **force),
        "c.md": fh.estimate_resources(ansatz).write,
        "d.pdf": run.plot,
        "e.svg": fh.observe(ansatz.model).plot,
    }
    for name, write in writers.items():
        Path(name).write_text("mine")
        with pytest.raises(fh.InputError, match="force=True"):
            write(name)
        assert Path(name).read_text() == "mine"
        write(name, force=True)
        write(name)
    shutil.copy(SAMPLES / "device.json", "chip.json")
    with pytest.raises(fh.InputError, match="also an input"):
        fh.run_vqe(ansatz, device="chip.json", output="chip.json", force=True)


def test_a_pdf_that_embeds_our_plot_is_not_ours():
    run = fh.load_run(SAMPLES / "run.json")
    Figure().savefig("thesis.pdf")
    # pdfTeX copies the information dictionary of each figure that it includes.
    copied = b"90 0 obj\n<< /Creator (fermi-hubbard-cirq, format_version 1) >>\nendobj\n1 0 obj"
    Path("thesis.pdf").write_bytes(Path("thesis.pdf").read_bytes().replace(b"1 0 obj", copied, 1))
    with pytest.raises(fh.InputError, match="not a plot"):
        run.plot("thesis.pdf")


def test_a_job_touches_only_the_files_that_it_wrote(command):
    shutil.copytree(SAMPLES / "job", "job")
    Path("job/placement.svg").write_text("<svg>mine</svg>")
    command("compile", "1x2", "-o", "job", "--format", "qasm2")
    assert Path("job/placement.svg").read_text() == "<svg>mine</svg>"
    assert not Path("job/state.json").exists()
    command("compile", "1x2", "-o", "job", "--format", "qasm3")
    Path("job/state.qasm").write_text("OPENQASM 2.0;\n// transpiled")
    before = contents()
    refusal = command("compile", "1x2", "-o", "job", "--format", "qasm2", status=2)
    assert "state.qasm would be replaced" in refusal.err and contents() == before


def study():
    sweep = {"lattice": "1x2", "backend": "sector", "max_steps": 2}
    return {path.name for path in fh.run_study(sweep, "out", workers=1).files}


def test_a_study_touches_only_the_files_that_it_wrote():
    first = study()
    assert "energy.png" in first and first.isdisjoint({"convergence.png", "layers.png"})
    fh.load_run(SAMPLES / "run.json").plot("out/convergence.png")
    shutil.copy("out/energy.png", "out/layers.png")
    Path("out/energy.png").write_text("mine")
    mine = {p: p.read_bytes() for p in Path("out").glob("*.png") if p.name not in first}
    mine[Path("out/energy.png")] = b"mine"
    assert study() == first - {"energy.png"} | {"energy-2.png"}
    assert mine.items() <= contents().items()
    Path("out/results.csv").write_text("my,own\n1,2\n")
    with pytest.raises(fh.InputError, match=r"results\.csv would be replaced"):
        study()


def test_a_study_knows_the_pictures_that_the_first_release_left_unlisted():
    """That study had no target fidelity, so its `layers.png` came from another."""
    shutil.copytree(SAMPLES / "study", "out")
    creator = {"Creator": "fermi-hubbard-cirq, format_version 1"}
    for name, width in (("energy", 2.2 + 3.6), ("layers", 2.2 + 7.2), ("infidelity", 6.4)):
        Figure((width, 1), dpi=150).savefig(f"out/{name}.png", metadata=creator)
    mine = {path: path.read_bytes() for path in map(Path, ("out/layers.png", "out/infidelity.png"))}
    assert study() >= {"energy.png", "infidelity-2.png"}
    assert mine.items() <= contents().items()


def test_reproduce_keeps_a_report_of_the_users(command):
    words = ("reproduce", "fourier", "-o", "out")
    command(*words)
    command(*words)
    Path("out/report.md").write_text("# My report")
    assert "report.md would be replaced" in command(*words, status=2).err
    assert Path("out/report.md").read_text() == "# My report"

"""Model files, the `model` entry of records, and `--model` and `--boundary`."""

import json
from pathlib import Path

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.record import describe_ansatz, restore_ansatz
from fermi_hubbard_cirq.cli.problem import Problem
from fermi_hubbard_cirq.export.manifest import read_manifest
from fermi_hubbard_cirq.model.document import describe_model
from fermi_hubbard_cirq.model.model_file import load_model
from tests import oracle
from tests.model.cases import MODELS, run_command

SAMPLE = Path(__file__).parents[1] / "samples" / "model.toml"
EXPECTED = fh.HubbardModel(
    fh.Lattice(3, 2, "periodic-x"),
    u=4,
    bond_t={((2, 1), (0, 1)): -0.5},
    site_u={(2, 0): 6.5},
    potential={(2, 0): -1.25},
)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "model.txt").write_bytes(text.encode(encoding))
        return tmp_path / "model.txt"

    return save


@pytest.mark.parametrize("suffix", [".toml", ".json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_samples_as_people_save_them(suffix, encoding, saved):
    text = SAMPLE.with_suffix(suffix).read_text()
    assert load_model(saved(text, encoding)) == EXPECTED
    assert load_model(saved(text.upper().replace("\n", "\r\n"), encoding)) == EXPECTED
    pasted = text.replace(" ", "\xa0").replace("[2,", "[2.0,").replace("[3,", "[3.0,")
    assert load_model(saved(pasted, encoding)) == EXPECTED


def test_shorthands(saved):
    text = """
        lattice = "2x3"
        tx = 0.5
        u = [[1, 2, 3], [4, 5, 6]]
        potential = 1
        sites = [{site = [0, 2], potential = 7}]
        bonds = [{sites = [[1, 2], [0, 2]], t = 9}]
    """
    model = load_model(saved(text))
    assert model.bond_t == {((0, y), (1, y)): t for y, t in enumerate([0.5, 0.5, 9])}
    assert (model.site_u[1, 0], model.potential[0, 2], model.potential[1, 2]) == (4, 7, 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("potental = 1", "Unknown key 'potental' in the model. Did you mean potential"),
        ("mu = 1", "-mu"),
        ("filling = 4", "--filling"),
        ("sites = [{site = [0, 0], potental = 1}]", "'potental' in entry 1 of sites. Did you mean"),
        ("sites = [{site = [0, 0]}]", "needs site, and u or potential"),
        ("sites = [{site = [0, 0], u = 1}, {site = [0, 0], u = 2}]", "twice"),
        ("sites = [[0, 0]]", "keys with values"),
        ("sites = 4", "list of tables"),
        ("bonds = [{t = 1}]", "needs sites, and t"),
        ("bonds = [{sites = [[0, 0], [1, 1]], phase = 1}]", "a phase but no t"),
        ("bonds = [{sites = [[0, 0], [1, 1]], t = '1+'}]", "must be a number"),
        ("twist = [1, 0]", "the x side is open"),
        ("twist = 1", "two angles"),
        ("pairing = 1", "no pairing"),
        ("t = [1, 2]", "under bonds"),
        ("u = 4\nU = 5", "twice"),
        ("u = 4,5", "not TOML.*line 2"),
        ("u = nan", "finite"),
        ("ty = 'strong'", "ty must be a real number"),
        ("boundary = true", "Unknown boundary"),
        ("format_version = 3", "Upgrade"),
        ("[model]\nlattice = '2x2'", "outside its model table"),
    ],
)
def test_mistakes_are_named(line, message, saved):
    with pytest.raises(fh.InputError, match=f"model.txt.*{message}"):
        load_model(saved(f'lattice = "2x3"\n{line}\n'))


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_records_stand_alone(model, saved):
    ansatz = fh.Ansatz(model, 2, filling=(2, 1), start="corner")
    text = json.dumps({"format_version": 1, **describe_ansatz(ansatz)})
    assert restore_ansatz(json.loads(text)) == ansatz
    assert load_model(saved(text)) == model


def test_the_plain_record_has_no_new_keys():
    assert describe_model(fh.HubbardModel(fh.Lattice(2, 3))) == {"lattice": [2, 3], "t": 1, "u": 2}


def test_commands_take_a_model_file(capsys, tmp_path):
    exact = json.loads(run_command(capsys, "exact", "--model", SAMPLE, "--json").out)
    assert exact["energy"] == pytest.approx(oracle.ground_space(EXPECTED, (3, 3))[0])
    report = json.loads(run_command(capsys, "estimate", "--model", SAMPLE, "--json").out)
    assert report["qubits"] == 12 and report["layer"]["depth"] == 7
    run_command(capsys, "compile", "--model", SAMPLE, "-o", tmp_path / "job")
    assert read_manifest(tmp_path / "job").ansatz.model == EXPECTED
    assert fh.load_program(tmp_path / "job").ansatz.model == EXPECTED


def test_options_fill_in_what_the_file_leaves_out(saved):
    model = Problem(
        model_file=saved('lattice = "3x3"\nt = 2'), t=2, u=5, boundary="PERIODIC"
    ).model()
    assert model == fh.HubbardModel(fh.Lattice(3, 3, "periodic"), 2, 5)
    with pytest.raises(fh.InputError, match="a value for every site"):
        Problem(model_file=saved('lattice = "2x1"\nu = [1, 2]'), u=5).model()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["3x2", "--model", SAMPLE], "not both"),
        (["--model", SAMPLE, "--u", "3"], "--u 3 contradicts"),
        (["--model", SAMPLE, "--boundary", "open"], "--boundary open contradicts"),
        (["--model", "missing.toml"], "Cannot read missing.toml"),
        ([], "or --model FILE"),
    ],
)
def test_refusals(arguments, message, capsys):
    assert message in run_command(capsys, "exact", *arguments, status=2).err


def test_options_are_checked_against_a_saved_ansatz(saved):
    ansatz = fh.Ansatz(EXPECTED)
    Problem(lattice=["3x2"], u=4).check_against(ansatz, "run.json")
    Problem(model_file=SAMPLE, boundary="periodic-x").check_against(ansatz, "run.json")
    moved = saved(SAMPLE.read_text().replace("[2, 0]", "[1, 0]"))
    for options in ({"boundary": "open"}, {"lattice": ["2x3"]}, {"model_file": moved}):
        with pytest.raises(fh.InputError, match=r"contradicts run\.json"):
            Problem(**options).check_against(ansatz, "run.json")

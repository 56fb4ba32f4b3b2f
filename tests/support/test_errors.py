"""A hint corrects spelling, and never offers other physics."""

import json

import pytest

from fermi_hubbard_cirq.support.errors import respelling

NAMES = (
    *("t", "tx", "ty", "u", "potential", "periodic", "periodic-x", "periodic-y", "perturbed"),
    *("nearest-neighbour", "sycamore", "cz", "sqrt-iswap", "hv", "ehv", "qasm2", "qasm3", "layers"),
)


@pytest.mark.parametrize(
    "typed",
    [
        *("tp", "t'", "t2", "tz", "mu", "u2", "V", "antiperiodic", "aperiodic", "cx"),
        *("non-periodic", "periodic-z", "periodic-xy", "periodicxy", "unperturbed", "iswap"),
        *("next-nearest-neighbour", "chemical_potential", "qasm", "qasm1", "max-layers"),
        *("tt", "uu", "txx", "periodicz", "potentialx"),
    ],
)
def test_another_word_gets_no_hint(typed):
    assert respelling(typed, NAMES) is None


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("peroidic", "periodic"),
        ("periodcx", "periodic-x"),
        ("perodic_y", "periodic-y"),
        ("Potental", "potential"),
        ("sycamoor", "sycamore"),
        ("nearest-neigbor", "nearest-neighbour"),
        ("layer", "layers"),
    ],
)
def test_a_slip_of_the_pen_gets_its_word(typed, meant):
    assert respelling(typed, NAMES) == meant


@pytest.mark.parametrize("key", ["w", "t3", "tpp", "mu", "tz", "vv", "fieldx"])
def test_no_file_or_option_offers_another_term(command, tmp_path, key):
    (model := tmp_path / "model.json").write_text(json.dumps({"lattice": "2x2", key: 1}))
    (study := tmp_path / "study.toml").write_text(f'lattice = "2x2"\n{key} = 1')
    for words in (
        ("exact", "--model", model),
        ("study", study, "--dry-run"),
        ("exact", "2x2", f"--{key}", 1),
    ):
        message = command(*words, status=2).err
        assert key.lower() in message.lower()
        assert "Did you mean" not in message and "Possible options" not in message


def test_an_option_is_still_respelled(command):
    assert "--filling" in command("exact", "2x2", "--filing", 2, status=2).err

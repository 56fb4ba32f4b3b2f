"""The header of a file, as other programs rewrite it, and files that are not what was asked for."""

import json
import shutil
from pathlib import Path

import pytest

import fermi_hubbard_cirq as fh

SAMPLES = Path(__file__).parents[1] / "samples"
READERS = {
    "run.json": lambda path: fh.load_run(path).energy,
    "model.json": fh.load_model,
    "device.json": lambda path: fh.load_device(path).qubits,
    "job/manifest.json": lambda path: (
        fh.analyse_counts(path.parent, SAMPLES / "counts.json").energy
    ),
    "counts.json": lambda path: fh.analyse_counts(SAMPLES / "job", path).energy,
}


@pytest.mark.parametrize("name", READERS)
def test_a_version_may_be_text_or_have_a_point(tmp_path, name):
    shutil.copytree(SAMPLES / "job", tmp_path / "job")

    def read(version):
        document = json.loads((SAMPLES / name).read_text()) | {"format_version": version}
        (tmp_path / name).write_text(json.dumps(document))
        return READERS[name](tmp_path / name)

    assert read("1") == read(1.0) == read("1.0") == READERS[name](SAMPLES / name)
    for version, message in (("99", "newer"), (1.5, "whole number"), (True, "whole number")):
        with pytest.raises(fh.InputError, match=message):
            read(version)


@pytest.mark.parametrize("text", ["[0.1, 0.2]", '{"parameters": [0.1, 0.2]}', "0.1\n0.2\n"])
def test_a_file_of_angles_is_told_what_a_record_is(command, tmp_path, text):
    (path := tmp_path / "angles.json").write_text(text)
    for words in (("vqe", "--initial"), ("compile", "-o", tmp_path / "job", "--parameters")):
        message = command(*words, path, "1x2", status=2).err
        assert "the record that `vqe -o` wrote" in message and "damaged" not in message


@pytest.mark.parametrize("angles", ["0.1,0.2", "[0.1, -2e-3]"])
def test_angles_on_the_command_line_are_told_where_they_go(command, angles):
    assert "only in Python" in command("vqe", "1x2", "--initial", angles, status=2).err

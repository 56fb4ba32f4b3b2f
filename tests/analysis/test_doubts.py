"""Counts that went to the wrong circuit, or were read backwards, do not pass in silence."""

import json
from pathlib import Path

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.compiler.native_checks import make_ansatz

SAMPLES = Path(__file__).parents[1] / "samples"


def measured(shape, filling, **options):
    program = fh.compile_ansatz(make_ansatz(shape, filling=filling), **options)
    results = program.sample(
        cirq.Simulator(seed=0), oracle.random_angles(program.ansatz), shots=300
    )
    return program, {name: result.measurements["m"] for name, result in results.items()}


def test_a_list_is_refused_where_the_sorted_files_have_another_order(tmp_path):
    program, counts = measured((2, 2), (2, 2), gateset="cz")
    fh.write_program(program, tmp_path, format="qasm2")
    by_file = {p: counts[p.stem[8:]] for p in sorted(tmp_path.glob("measure-*.qasm"))}
    with pytest.raises(fh.InputError, match="list of counts is ambiguous"):
        fh.analyse_counts(tmp_path, list(by_file.values()))
    energy = fh.analyse_counts(program, counts).energy
    assert fh.analyse_counts(tmp_path, by_file).energy == energy

    manifest = json.loads((tmp_path / "manifest.json").read_text())
    del manifest["counts_by_name"]  # as 0.1.0 wrote it
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    for job in (tmp_path, program):
        found = fh.analyse_counts(job, list(counts.values()), bit_order="cirq")
        assert found.energy == energy
        assert "not that of the sorted files" in found.notes[0]


def test_a_list_is_read_where_the_orders_agree(tmp_path):
    program, counts = measured((1, 3), (2, 1))
    fh.write_program(program, tmp_path)
    found = fh.analyse_counts(tmp_path, [counts[name] for name in sorted(counts)])
    assert (found.energy, found.notes) == (fh.analyse_counts(program, counts).energy, ())


def test_one_setting_read_backwards():
    program, counts = measured((1, 3), (2, 1))
    counts["vertical-2"] = counts["vertical-2"][:, ::-1]
    (note,) = fh.analyse_counts(program, counts).notes
    assert "shots of vertical-2 " in note and "bit order is probably the other" in note


@pytest.mark.parametrize(("encoding", "twirl"), [("jw", 1), ("jw", 8), ("bksf", 2), ("bvc", 3)])
def test_twirled_copies_read_backwards(encoding, twirl):
    program, counts = measured((1, 3), (2, 1), gateset="cz", encoding=encoding, twirl=twirl)
    assert not any("bit order" in note for note in fh.analyse_counts(program, counts).notes)
    backwards = {name: bits[:, ::-1] for name, bits in counts.items()}
    assert fh.analyse_counts(program, backwards).notes[-1].startswith(f"{900 * twirl:,} shots of")


def test_one_circuits_counts_given_for_another():
    program, counts = measured((1, 4), (2, 2))
    counts["vertical-2"] = counts["vertical-1"]
    assert "the very same counts" in fh.analyse_counts(program, counts).notes[0]


def test_a_file_is_not_counted_twice(tmp_path):
    (link := tmp_path / "link.csv").symlink_to(file := SAMPLES / "counts.csv")
    for counts in ([file, link], dict.fromkeys(["onsite", "vertical-1", "vertical-2"], file)):
        with pytest.raises(fh.InputError, match="given twice"):
            fh.analyse_counts(SAMPLES / "job", counts)


def test_two_settings_exchanged():
    program, counts = measured((2, 2), (2, 1), architecture="sycamore")
    spins = {s.name: [mode < 4 for mode in s.modes] for s in program.settings}
    other = next(name for name in spins if spins[name] != spins["onsite"])
    counts["onsite"], counts[other] = counts[other], counts["onsite"]
    assert "wrong settings" in fh.analyse_counts(program, counts).notes[0]


@pytest.mark.parametrize(("flips", "warned"), [(0.02, False), (0.1, False), (0.5, True)])
def test_noise_is_doubted_only_when_the_shots_are_like_random_bits(flips, warned):
    program, counts = measured((1, 4), (2, 2))
    rng = np.random.default_rng(0)
    noisy = {name: bits ^ (rng.random(bits.shape) < flips) for name, bits in counts.items()}
    notes = fh.analyse_counts(program, noisy).notes
    assert ["no better than for random bits" in note for note in notes] == [True] * warned


@pytest.mark.parametrize("name", ["analyse", "observe"])
@pytest.mark.parametrize("counts", ["counts.csv", "counts.json"])
def test_swapped_arguments(command, name, counts):
    assert "swapped" in command(name, SAMPLES / counts, SAMPLES / "job", status=2).err


def test_swapped_arguments_in_python():
    program, counts = measured((1, 2), (1, 1))
    with pytest.raises(fh.InputError, match="swapped"):
        fh.analyse_counts(counts, program)

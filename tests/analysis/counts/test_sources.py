"""Counts as programs, people and spreadsheets write them."""

import json
from pathlib import Path

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.counts.sources import read_counts

SAMPLES = Path(__file__).parents[2] / "samples"
JOB = SAMPLES / "job"
COUNTS = json.loads((SAMPLES / "counts.json").read_text())["counts"]
ROWS = [(name, bits, count) for name in COUNTS for bits, count in COUNTS[name].items()]
HEADER = "setting,bitstring,count\n"


def lines(write, header=HEADER):
    return header + "".join(f"{write(*row)}\n" for row in ROWS)


def with_keys(write):
    return {name: {write(bits): n for bits, n in COUNTS[name].items()} for name in COUNTS}


def with_shots(write):
    return {k: [write(bits) for bits, n in COUNTS[k].items() for _ in range(n)] for k in COUNTS}


def energy_by_the_manifest():
    """The decoding rule as docs/compiled-files.md states it."""
    total = 0.0
    for setting in json.loads((JOB / "manifest.json").read_text())["settings"]:
        counts = COUNTS[setting["name"]]
        for bits, count in counts.items():
            x = list(map(int, bits))
            for term in setting["terms"]:
                a, b = (x[k] for k in term["bits"])
                sign = (-1) ** sum(x[k] for k in term["parity"])
                value = a * b if setting["name"] == "onsite" else sign * (a - b)
                total += term["coefficient"] * value * count / sum(counts.values())
    return total


def assert_read_right(source, **options):
    analysis = fh.analyse_counts(JOB, source, **options)
    assert analysis.energy == pytest.approx(energy_by_the_manifest(), abs=1e-12)
    assert analysis.shots == 600


@pytest.mark.parametrize("name", ["counts.json", "counts.csv"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_stored_samples(tmp_path, name, encoding):
    text = (SAMPLES / name).read_text().replace("\n", "\r\n")
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert_read_right(tmp_path / name)


READABLE = {
    "no header": lines("{},{},{}".format, ""),
    "semicolons": lines("{};{};{},0".format, "sep=;\nSetting;Bit string;Counts\n"),
    "tabs and a title": lines("{}\t{}\t{}".format, "Run 7\n\nCIRCUIT\tOUTCOME\tSHOTS\n"),
    "other columns": lines("7,{2}, {1} ,{0}\n,,,".format, ",count,bitstring,setting\n"),
    "as NumPy saves counts": lines("{},{},{:.18e}".format),
    "as C prints counts": lines("{},{},{:f}".format),
    "exponents and decimal commas": lines(
        lambda s, b, n: f"{s};{b};{n:.2E}".replace(".", ","), "setting;bits;count\n"
    ),
    "kept as text": lines('{},="{}",{}'.format),
    "file names": lines("job/measure-{}.json,'{},{}".format),
    "a row a shot": lines(lambda s, b, n: f"{s},{b}\n" * n, "setting,bitstring\n"),
    "split rows": lines(lambda s, b, n: f"{s},{b},{n - 1}\n{s.upper()},{b},1"),
    "stated order": lines(lambda s, b, n: f"{s},{b[::-1]},{n}", "# bit_order: qiskit\n" + HEADER),
    "bare json": json.dumps(COUNTS),
    "json in order": json.dumps(list(COUNTS.values())),
    "json hex": json.dumps({"bit_order": "qiskit", **with_keys(lambda b: hex(int(b[::-1], 2)))}),
    "json spaces": json.dumps(with_keys(lambda bits: f"{bits[:3]} {bits[3:]}")),
    "json shots": json.dumps(with_shots(str)),
    "json rows": json.dumps(with_shots(lambda bits: list(map(int, bits)))),
    "json batches": json.dumps(
        {name: [{b: n} for b, n in COUNTS[name].items()] for name in COUNTS}
    ),
}


@pytest.mark.parametrize("form", READABLE)
def test_other_forms_of_file(tmp_path, form):
    (tmp_path / "counts.txt").write_text(READABLE[form])
    assert_read_right(tmp_path / "counts.txt")


def test_forms_from_python():
    assert_read_right(with_keys(lambda bits: int(bits, 2)))
    assert_read_right(with_keys(lambda bits: tuple(map(int, bits))))
    assert_read_right(with_keys(lambda bits: bits[::-1]), bit_order="qiskit")
    assert_read_right({k: np.array(v) for k, v in with_shots(lambda b: list(map(int, b))).items()})


UNREADABLE = {
    "lost its leading zeros": lines(lambda s, b, n: f"{s},{int(b)},{n}"),
    "lost its leading zeros, as in": json.dumps(with_shots(int)),
    r"line 2, a spreadsheet has turned .*1.01E\+05": HEADER + "onsite,1.01E+05,3",
    "has 7 bits, but the circuits measure 6": lines("{},{}0,{}".format),
    "has 5 bits, but the circuits measure 6": lines(lambda s, b, n: f"{s},{b[1:]},{n}"),
    "no shots for the settings vertical-1, vertical-2": json.dumps({"onsite": COUNTS["onsite"]}),
    "no shots for the setting onsite": json.dumps({**COUNTS, "onsite": {"010101": 0}}),
    "Did you mean onsite": json.dumps({**COUNTS, "onsight": {}}),
    "counts of one circuit": json.dumps(COUNTS["onsite"]),
    "looks like a decimal number": json.dumps({"onsite": {"37": 2, "010101": 1}}),
    "not a string of 6 bits": HEADER + "onsite,01O101,3",
    "not probabilities": json.dumps({"onsite": {"010101": 0.25}}),
    "count -3": json.dumps({"onsite": {"010101": -3}}),
    "count '1.000'": HEADER + "onsite,010101,1.000",
    "count '2.5e-01'": HEADER + "onsite,010101,2.5e-01",
    "count '1.5E.00'": HEADER + "onsite,010101,1.5E+00",
    "line 2 has no setting": HEADER + ",010101,1",
    "line 2 has more cells": HEADER + "onsite,010101,1,200",
    "line 3 has no count": HEADER + "onsite,010101,1\nonsite,010110",
    "names no count column": "setting,bitstring,probability\nonsite,010101,0.5",
    "'010101' twice": '{"onsite": {"010101": 1, "010101": 2}}',
    "damaged or is not JSON": json.dumps(COUNTS)[:-9],
    "is empty": "\n",
    "neither JSON nor a table": "010101,3\n010110,4\n",
    "Upgrade": json.dumps({"format_version": 2, "counts": COUNTS}),
    "not the result of running it": json.dumps({"onsite": {"cirq_type": "Circuit", "moments": []}}),
}


@pytest.mark.parametrize("message", UNREADABLE)
def test_a_refusal_names_the_cause(tmp_path, message):
    (tmp_path / "counts.txt").write_text(UNREADABLE[message])
    with pytest.raises(fh.InputError, match=rf"counts\.txt.*{message}"):
        fh.analyse_counts(JOB, tmp_path / "counts.txt")


def test_an_option_may_not_contradict_the_file():
    with pytest.raises(fh.InputError, match="both qiskit and cirq"):
        fh.analyse_counts(JOB, SAMPLES / "counts.json", bit_order="qiskit")


def test_the_reader_gives_bits_for_any_circuits():
    source = {"Readout-1": {"011": 4, "001": 1}, "onsite": ["100"]}
    circuits = ["onsite", "readout-0", "readout-1"]
    shots, order, *_ = read_counts(source, circuits, 3, "qiskit", required=["onsite"])
    assert (list(shots), order) == (["onsite", "readout-1"], "qiskit")
    assert shots["readout-1"].bits.tolist() == [[1, 0, 0], [1, 1, 0]]
    assert shots["readout-1"].counts.tolist() == [1, 4]

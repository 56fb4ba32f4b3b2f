"""Files are read a block at a time, in memory that grows with the distinct outcomes."""

import gzip
import json
import tracemalloc

import cirq
import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.counts import long_json, rows, sources, tally
from fermi_hubbard_cirq.support import reading
from tests.analysis.counts.test_sources import (
    COUNTS,
    JOB,
    READABLE,
    assert_read_right,
    with_keys,
    with_shots,
)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """Short files then take the path of long ones."""
    monkeypatch.setattr(reading, "BLOCK", 100)
    for module in (long_json, rows, sources, tally):
        monkeypatch.setattr(module, "AT_ONCE", 50)


ROWS = with_shots(lambda bits: list(map(int, bits)))
FORMS = READABLE | {
    "results": cirq.to_json(
        {k: cirq.ResultDict(measurements={"m": np.array(bits)}) for k, bits in ROWS.items()}
    ),
    "decimal keys": json.dumps(with_keys(lambda bits: int(bits, 2))),
    "decimal shots": json.dumps(with_shots(lambda bits: int(bits, 2))),
    "a list inside": json.dumps({"format_version": 1, "counts": list(COUNTS.values())}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_in_blocks_and_gzipped(tmp_path, form):
    (tmp_path / "counts.gz").write_bytes(gzip.compress(FORMS[form].encode()))
    assert_read_right(tmp_path / "counts.gz")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(COUNTS)[:-9], "damaged or is not JSON"),
        (json.dumps(COUNTS) * 2, "damaged or is not JSON"),
        ("[" * 5000, "damaged or is not JSON"),
        (json.dumps(COUNTS)[:-1] + ', "onsite": {}}', "'onsite' twice"),
        (json.dumps({**COUNTS, "onsite": [{"010101": 3}, {"010101": -1}]}), "count -1"),
        (json.dumps({**COUNTS, "onsite": [*["010101"] * 60, None]}), "for onsite"),
        (READABLE["a row a shot"] + "onsite,01x\n", r"line \d{3}, the outcome '01x'"),
    ],
    ids=range(7),
)
def test_a_late_fault_is_found(tmp_path, text, cause):
    (tmp_path / "counts").write_text(text)
    with pytest.raises(fh.InputError, match=cause):
        fh.analyse_counts(JOB, tmp_path / "counts")


@pytest.mark.parametrize(
    "write",
    [
        lambda n: (
            "setting,shot,bits\n"
            + "".join(f"{name},{k},011010\n" for name in COUNTS for k in range(n))
        ),
        lambda n: json.dumps({name: ["011010"] * n for name in COUNTS}),
        lambda n: json.dumps({name: [{"011010": 1}] * n for name in COUNTS}),
    ],
)
def test_memory_does_not_grow_with_the_shots(tmp_path, write):
    def peak(shots):
        (tmp_path / "counts").write_text(write(shots))
        tracemalloc.start()
        try:
            assert fh.analyse_counts(JOB, tmp_path / "counts").shots == 3 * shots
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(500)  # imports
    assert peak(2500) < peak(500) + 40_000


def test_progress_goes_to_standard_error(tmp_path, command):
    (tmp_path / "counts.csv").write_text(READABLE["a row a shot"])
    printed = command("analyse", JOB, tmp_path / "counts.csv", "--json")
    assert json.loads(printed.out)["shots"] == 600
    assert "Reading" in printed.err and "MB" in printed.err


def test_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(tally, "MAX_OUTCOMES", 40)
    with pytest.raises(fh.TooLargeError, match="limit is 40 distinct outcomes"):
        fh.analyse_counts(JOB, {"onsite": dict.fromkeys(range(64), 1)})

import gzip
import json
from pathlib import Path

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.support import reading
from fermi_hubbard_cirq.support.reading import read_text

SAMPLES = Path(__file__).parents[1] / "samples"
TEXT = "a × b, 5 µs, “é”\r\nc\r"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, monkeypatch, encoding, pack):
    monkeypatch.setattr(reading, "BLOCK", 3)
    (tmp_path / "a").write_bytes(pack(TEXT.encode(encoding)))
    assert read_text(tmp_path / "a") == "a × b, 5 µs, “é”\nc\n"


def test_a_device_file_in_the_windows_code_page(tmp_path):
    chip = json.loads((SAMPLES / "device.json").read_text()) | {"name": "Puce à café"}
    (tmp_path / "chip.json").write_bytes(json.dumps(chip, ensure_ascii=False).encode("cp1252"))
    assert fh.load_device(tmp_path / "chip.json").name == "Puce à café"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a、b".encode("shift-jis"), "Save it as UTF-8"),
        (b"PK\x03\x04\x14\x00\x06\x00", "is not text"),
        (gzip.compress(b"0123456789" * 99, mtime=0)[:-12], "unfinished gzip"),
    ],
)
def test_what_is_not_text_is_named(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(fh.InputError, match=message):
        read_text(tmp_path / "a")


def test_the_limit_is_on_the_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 1000)
    (tmp_path / "a").write_bytes(gzip.compress(b" " * 1001))
    with pytest.raises(fh.InputError, match="limit"):
        read_text(tmp_path / "a")

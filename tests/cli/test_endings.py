"""A full disk, a ulimit, a narrow code page or an early Ctrl-C gives no traceback."""

import io
import json
import os
import subprocess
import sys

import psutil
import pytest

import fermi_hubbard_cirq as fh

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and Linux's limits")


def python(*words, **options):
    return subprocess.run([sys.executable, *words], stderr=subprocess.PIPE, text=True, **options)


@linux
@pytest.mark.parametrize(("unbuffered", "words"), [("", "--help"), ("1", "--version")])
def test_a_full_disk_on_standard_output(unbuffered, words):
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with open("/dev/full", "w") as full:
        ended = python("-m", fh.__name__, *words.split(), stdout=full, env=environment)
    assert ended.returncode == 2 and "Traceback" not in ended.stderr
    assert "No space left on device" in ended.stderr.splitlines()[-1]


INTERRUPTING = """
import signal, sys

class Finder:
    def find_spec(self, name, *others):
        if name == sys.argv[1]:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as error:
                raise {raised}

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from fermi_hubbard_cirq.cli import main
main(["exact", "1x2"])
"""


@pytest.mark.parametrize(
    ("module", "raised"), [("difflib", "error"), ("typer", "error"), ("numpy", "ImportError")]
)
def test_ctrl_c_while_a_library_loads(module, raised):
    ended = python("-c", INTERRUPTING.format(raised=raised), module)
    assert (ended.returncode, ended.stderr) == (130, "")


@linux
@pytest.mark.parametrize(("name", "used"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_the_memory_check_heeds_a_ulimit(name, used):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 13)), start="corner")
    backend, process, kind = fh.QsimBackend, psutil.Process(), getattr(psutil, name)
    earlier = process.rlimit(kind)
    process.rlimit(kind, (getattr(process.memory_info(), used) + 2**29, earlier[1]))
    try:
        with pytest.raises(fh.TooLargeError, match=r"and [45]\d\d(\.\d)? MiB is available"):
            backend(ansatz)
    finally:
        process.rlimit(kind, earlier)


@pytest.mark.parametrize("words", [("estimate",), ("compile", "-o", "job")])
def test_a_name_that_the_terminal_cannot_show(command, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    chip = {"name": "Zoë", "gateset": "cz", "qubits": [[0, column] for column in range(4)]}
    (tmp_path / "chip.json").write_text(json.dumps(chip))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal := io.TextIOWrapper(io.BytesIO(), "ascii"))
        command(*words, "1x2", "--device", "chip.json")
    assert b"Zo?" in terminal.buffer.getvalue()

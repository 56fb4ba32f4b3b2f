"""Check the installed package. `.ci/package` runs this in an empty folder."""

import importlib.metadata
import json
import math
import subprocess
import sys
from pathlib import Path

import fermi_hubbard_cirq as fh

PROGRAM = Path(sys.executable).with_name("fermi-hubbard")


def job(command: str) -> dict:
    words = [PROGRAM, *command.split(), "--json"]
    return json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)


assert Path(fh.__file__).is_relative_to(sys.prefix), f"{fh.__file__} is not the installed package"
shipped = {file.name for file in importlib.metadata.files("fermi-hubbard-cirq")}
assert {"py.typed", "LICENSE"} <= shipped

report = job("estimate 4x4 --architecture all-to-all")
assert (report["qubits"], report["layer"]["depth"]) == (32, 9)  # 2N and 2n_x + 1

# The closed form for two sites at t = 1 and U = 2. Both backends run, so Numba and qsim are used.
for backend in ("qsim", "sector"):
    run = job(f"vqe 1x2 --layers 2 --backend {backend} -o {backend}.json")
    assert math.isclose(run["energy"], 1 - math.sqrt(5), abs_tol=1e-4), run["energy"]

job("compile --parameters qsim.json --device willow_pink -o job")
manifest = json.loads(Path("job/manifest.json").read_text())
assert manifest["gateset"] == "cz" and len(manifest["qubits"]) == 4
assert all(Path("job", name).stat().st_size for name in manifest["files"])

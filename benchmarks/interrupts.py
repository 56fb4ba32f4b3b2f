"""The time from Ctrl-C or SIGTERM to the end of `vqe`, in each kind of long computation.

    python benchmarks/interrupts.py [CASE ...]

The exit status is 1 if a run takes over 2 s to stop, or leaves no record to resume from.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOST_SECONDS = 2
# The options, and the CPU seconds after which the signal is sent.
CASES = {
    "qsim-24": ("3x4 --filling 2,2 --layers 14 --backend qsim", 10),
    "qsim-28": ("2x7 --filling 1,1 --layers 2 --backend qsim", 10),
    "last-check": ("2x7 --filling 1,1 --initial paper", 8),
    "noise-12": ("2x3 --layers 3 --shots 1000000 --noise 0.01", 12),
    "noise-24": ("3x4 --filling 2,2 --layers 4 --shots 1000 --noise 0.01 --initial paper", 10),
    "device-noise": ("2x5 --filling 2,2 --shots 1000 --noise device --device willow_pink", 25),
    "ground-state": ("2x7 --layers 2", 8),
    "sector": ("4x4 --layers 2", 12),
}


def cpu_seconds(process):
    import psutil

    parent = psutil.Process(process.pid)
    try:
        return sum(sum(one.cpu_times()[:4]) for one in (parent, *parent.children()))
    except psutil.NoSuchProcess:
        return 0


def measure(case, number, path):
    options, delay = CASES[case]
    words = [sys.executable, "-m", "fermi_hubbard_cirq", "vqe", *options.split(), "-o", path]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and cpu_seconds(process) < delay:
        time.sleep(0.1)
    sent = time.perf_counter()
    process.send_signal(number)
    said = process.communicate()[1]
    seconds = time.perf_counter() - sent
    status = json.loads(path.read_text())["status"] if path.exists() else "not saved"
    print(f"{case}, {number.name}: {seconds:.2f} s, {status}", flush=True)
    is_clean = process.returncode == 130 and "Traceback" not in said
    if not is_clean:
        print(said)
    return is_clean and status == "interrupted" and seconds <= MOST_SECONDS


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=list(CASES))
    signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # or a background job's would ignore it
    with tempfile.TemporaryDirectory() as folder:
        results = [
            measure(case, (signal.SIGINT, signal.SIGTERM)[index % 2], Path(folder, f"{index}.json"))
            for index, case in enumerate(parser.parse_args().cases)
        ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

"""From one circuit's outcomes, as they were written, to an array of bits."""

import numbers
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fermi_hubbard_cirq.analysis.count_table import Entry
from fermi_hubbard_cirq.execution.shots import Shots
from fermi_hubbard_cirq.support.errors import InputError

MAX_COUNT = 10**14

_AS_TEXT = "Export the counts again, and import that column as text."


def shots_from_array(name: str, values: np.ndarray, n_bits: int) -> Shots:
    if values.ndim != 2 or values.dtype.kind not in "biuf" or not np.isin(values, (0, 1)).all():
        raise InputError(f"the shots of {name} must be rows of 0 and 1, one row for each shot.")
    if values.shape[1] != n_bits:
        raise InputError(_wrong_length(f"each shot of {name}", values.shape[1], n_bits))
    return Shots.of(values)


def shots_from_entries(entries: Sequence[Entry], n_bits: int) -> Shots:
    """Outcomes that are listed more than once add up."""
    totals: Counter[str] = Counter()
    for entry in entries:
        bits = _bitstring(entry, n_bits)
        if len(bits) != n_bits:
            raise _length_error(entry, entries, n_bits)
        totals[bits] += _count(entry)
    seen = {bits: count for bits, count in sorted(totals.items()) if count}
    digits = np.frombuffer("".join(seen).encode(), dtype=np.int8).reshape(len(seen), n_bits)
    return Shots(digits - ord("0"), np.array(list(seen.values()), dtype=float))


def _bitstring(entry: Entry, n_bits: int) -> str:
    outcome = entry.outcome
    if isinstance(outcome, str) and not outcome.strip("01"):
        return outcome
    if isinstance(outcome, numbers.Integral) and 0 <= int(outcome) < 2**n_bits:
        return format(int(outcome), f"0{n_bits}b")
    if isinstance(outcome, tuple | list) and all(bit in (0, 1) for bit in outcome):
        return "".join("1" if bit else "0" for bit in outcome)
    said = f"the outcome {_short(outcome)} ({entry.where})"
    if isinstance(outcome, str):
        # Spreadsheets keep text as '0101 or ="0101", and Qiskit puts spaces between registers.
        text = re.sub(r"""[\s_'"=|>⟩]""", "", outcome).lower()
        if re.fullmatch(r"0x[0-9a-f]+", text):
            return format(int(text, 16), f"0{n_bits}b")
        if re.fullmatch(r"0b[01]+", text):
            return text[2:].zfill(n_bits)
        if re.fullmatch(r"[01]+|[(\[][01,]+[)\]]", text):
            return re.sub(r"[^01]", "", text)
        if re.fullmatch(r"[\d.,]+e\+?\d+|[01]+([.,][01]+)+", text):
            raise InputError(f"a spreadsheet has turned {said} into a number. {_AS_TEXT}")
        if text.isdigit():
            raise InputError(
                f"{said} looks like a decimal number. Write it as {n_bits} bits, or as 0x and hex."
            )
    raise InputError(f"{said} is not a string of {n_bits} bits, each 0 or 1.")


def _length_error(entry: Entry, entries: Sequence[Entry], n_bits: int) -> InputError:
    every = [_bitstring(other, n_bits) for other in entries]
    length = len(_bitstring(entry, n_bits))
    said = f"the outcome {_short(entry.outcome)} ({entry.where})"
    # A number never starts with 0. Strings all of one length are more likely another job's.
    numeric = all(bits == "0" or bits.startswith("1") for bits in every if len(bits) < n_bits)
    lengths = set(map(len, every))
    if numeric and max(lengths) <= n_bits and (len(lengths) > 1 or len(every) < 4):
        return InputError(
            f"{said} has {length} bits, not {n_bits}. It seems to have lost its leading zeros, "
            f"as in a spreadsheet, which also rounds past 15 digits. {_AS_TEXT}"
        )
    return InputError(_wrong_length(said, length, n_bits))


def _wrong_length(what: str, length: int, n_bits: int) -> str:
    return (
        f"{what} has {length} bits, but the circuits measure {n_bits} qubits. "
        "Check that these counts come from these circuits, with no other register."
    )


def _count(entry: Entry) -> int:
    count = entry.times
    if isinstance(count, str):
        # 1.000 and 1,000 could each be one or a thousand, so they are not read.
        text = re.sub(r"[\s_'’]", "", count)
        plain = re.fullmatch(r"\+?(\d{1,20}([.,]00?|[.,]0{4,})?|\d([.,]\d+)?[eE]\+?\d\d?)", text)
        count = float(text.replace(",", ".")) if plain else None
    is_number = isinstance(count, numbers.Real) and not isinstance(count, bool)
    if is_number and 0 <= count <= MAX_COUNT and count % 1 == 0:  # type: ignore[operator]
        return int(count)  # type: ignore[call-overload]
    raise InputError(
        f"the count {_short(entry.times)} ({entry.where}) is not a whole number of shots. "
        "Give counts, not probabilities, with no thousands separator."
    )


def _short(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:76]} ..."

"""Outcomes and counts, as they were written, to numbers. The first bit is the highest."""

import numbers
import re
from functools import lru_cache
from itertools import repeat

import numpy as np

from fermi_hubbard_cirq.support.errors import InputError

MAX_COUNT = 10**14

_AS_TEXT = "Export the counts again, and import that column as text."


class Outcomes:
    """Reads the outcomes of one file.

    Digits such as 101 may be a decimal number, or bits that have lost their leading zeros. Only the
    whole file can tell, so they are read as decimal and `finish` must follow. `decimal` is True if
    the kind of file says so, False if it cannot be, and None if a digit above 1 must show it.
    """

    def __init__(self, n_bits: int, decimal: bool | None = None) -> None:
        self._n_bits, self._decimal = n_bits, decimal
        self._seen_bits, self._digits = False, ""

    def of_bitstrings(self, cells: list[str]) -> np.ndarray | list[int] | None:
        """A faster `number` for many outcomes. None unless all are plain bitstrings."""
        n, digits = self._n_bits, "".join(cells).encode()
        if set(map(len, cells)) != {n} or digits.translate(None, b"01"):
            return None
        self._seen_bits = True
        if n > 64:
            return list(map(int, cells, repeat(2)))
        bits = np.zeros((len(cells), 64), np.uint8)
        bits[:, -n:] = np.frombuffer(digits, np.uint8).reshape(-1, n) & 1
        return np.packbits(bits).view(">u8")

    def number(self, outcome: object) -> int:
        if isinstance(outcome, str):
            outcome = outcome.strip()
            if len(outcome) == self._n_bits and not outcome.strip("01"):
                self._seen_bits = True
                return int(outcome, 2)
            if outcome.isascii() and outcome.isdigit() and (outcome[0] != "0" or outcome == "0"):
                return self._as_decimal(outcome)
        elif isinstance(outcome, numbers.Integral) and 0 <= int(outcome) < 2**self._n_bits:
            return int(outcome)
        elif isinstance(outcome, tuple) and len(outcome) == 1:
            return self.number(outcome[0])  # Cirq's multi_measurement_histogram
        bits = _bitstring(outcome, self._n_bits)
        if len(bits) != self._n_bits:
            raise wrong_length(f"the outcome {_short(outcome)}", len(bits), self._n_bits)
        return int(bits, 2)

    def finish(self) -> None:
        is_shown = self._decimal or self._digits.strip("01")
        if self._digits and (self._seen_bits or not is_shown):
            raise self._not_decimal(self._digits)

    def _as_decimal(self, digits: str) -> int:
        too_large = len(digits) > self._n_bits or int(digits) >> self._n_bits
        if too_large or self._seen_bits or self._decimal is False:
            raise self._not_decimal(digits)
        if not self._digits or digits.strip("01"):
            self._digits = digits
        return int(digits)

    def _not_decimal(self, digits: str) -> InputError:
        said, n_bits = f"the outcome {_short(digits)}", self._n_bits
        if digits.strip("01"):
            return InputError(
                f"{said} looks like a decimal number, but the outcomes are not all decimal numbers "
                f"below 2^{n_bits} under a header. Write {n_bits} bits, or 0x and hex."
            )
        if len(digits) > n_bits:
            return wrong_length(said, len(digits), n_bits)
        return InputError(
            f"{said} has {len(digits)} bits, but the circuits measure {n_bits} qubits. Unless it "
            "is another job's, it has lost its leading zeros, as in a spreadsheet, which also "
            f"rounds past 15 digits. {_AS_TEXT} If it is decimal, write it as 0x and hex."
        )


def _bitstring(outcome: object, n_bits: int) -> str:
    if isinstance(outcome, tuple | list) and all(bit in (0, 1) for bit in outcome):
        return "".join("1" if bit else "0" for bit in outcome)
    if isinstance(outcome, str):
        # Spreadsheets keep text as '0101 or ="0101", and Qiskit puts spaces between registers.
        text = re.sub(r"""[\s_'"=|>⟩]""", "", outcome).lower()
        if re.fullmatch(r"[01]+|[(\[][01,]+[)\]]", text):
            return text.strip("([])").replace(",", "")
        if re.fullmatch(r"0x[0-9a-f]+", text):
            return format(int(text, 16), f"0{n_bits}b")
        if re.fullmatch(r"0b[01]+", text):
            return text[2:].zfill(n_bits)
        if re.fullmatch(r"[\d.,]+e\+?\d+|[01]+([.,][01]+)+", text):
            raise InputError(
                f"a spreadsheet has turned {_short(outcome)} into a number. {_AS_TEXT}"
            )
    raise InputError(
        f"the outcome {_short(outcome)} is not a string of {n_bits} bits, each 0 or 1."
    )


def wrong_length(what: str, length: int, n_bits: int) -> InputError:
    return InputError(
        f"{what} has {length} bits, but the circuits measure {n_bits} qubits. "
        "Check that these counts come from these circuits, with no other register."
    )


def whole_count(count: object) -> int:
    number = written_count(count) if isinstance(count, str) else count
    if type(number) is int and 0 <= number <= MAX_COUNT:
        return number
    is_number = isinstance(number, numbers.Real) and not isinstance(number, bool)
    if is_number and 0 <= number <= MAX_COUNT and number % 1 == 0:  # type: ignore[operator]
        return int(number)  # type: ignore[call-overload]
    raise InputError(
        f"the count {_short(count)} is not a whole number of shots. "
        "Give counts, not probabilities, with no thousands separator."
    )


@lru_cache(maxsize=4096)
def written_count(cell: str) -> int | None:
    """The whole number in a cell. 1.000 and 1,000 could each be one or a thousand, so are none."""
    text = re.sub(r"[\s_'’]", "", cell)
    if not re.fullmatch(r"\+?(\d{1,20}([.,]00?|[.,]0{4,})?|\d([.,]\d+)?[eE]\+?\d\d?)", text):
        return None
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


def written_number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", ".").removesuffix("%")) / (100 if "%" in cell else 1)
    except ValueError:
        return None


def count_of_share(cell: str, total: int) -> int:
    share = written_number(cell)
    if share is None or not 0 <= share <= 1 or abs(share * total - round(share * total)) > 0.05:
        raise InputError(
            f"the share {_short(cell)} of {total:,} shots is not a whole number of shots. "
            "Give the counts as they were measured, in a column called count."
        )
    return round(share * total)


def _short(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:76]} ..."

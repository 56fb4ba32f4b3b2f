"""What each column of a table of counts means, from its name and from the first rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from fermi_hubbard_cirq.analysis.counts.outcomes import written_count, written_number
from fermi_hubbard_cirq.analysis.counts.results import bit_keys
from fermi_hubbard_cirq.analysis.counts.tally import ORDER_NAMES, Tally, folded
from fermi_hubbard_cirq.compiler.measurement import MEASUREMENT_KEY
from fermi_hubbard_cirq.support.errors import InputError

# Each as a pattern for a folded name. Where several columns fit, the earliest pattern wins.
_SETTING = ("settings?", "circuits?", "names?", "files?", "(setting|circuit|file)name")
_OUTCOME = ("bitstrings?", "bits?", "outcomes?", "results?", "measurements?", MEASUREMENT_KEY)
_COUNT = ("counts?", "occurrences?", "numoccurrences")
_FREQUENCY = ("frequenc(y|ies)", "freqs?", "probabilit(y|ies)", "probs?")
_SHOTS = ("shots", "(n|num|total)shots", "repetitions")
_SHOT = ("shot",)
_INDEX = (r"(shot|row|rep|repetition)(id|idx|index|no|num|number)|repetition|index|unnamed\d+",)
_BIT = rf"{MEASUREMENT_KEY}\d+"

Row = Sequence[str]


@dataclass(frozen=True)
class Layout:
    """Columns by their place.

    Attributes:
        setting: None if the table is one circuit's.
        outcome: One column, or one for each bit.
        count: None if each row is one shot.
        total: The shots of the whole setting, which its rows must add up to.
        order: The row's bit order.
        in_shares: Whether `count` is a share of `total`.
        unused: The names of those that were not understood, or not needed.
    """

    setting: int | None
    outcome: list[int]
    count: int | None
    total: int | None
    order: int | None
    in_shares: bool
    unused: list[str]


def names_outcome(cells: Row) -> bool:
    return any(re.fullmatch("|".join((*_OUTCOME, _BIT)), folded(cell)) for cell in cells)


def names_setting(cells: Row) -> bool:
    return any(re.fullmatch("|".join(_SETTING), folded(cell)) for cell in cells)


def names_amount(cell: str) -> bool:
    return bool(re.fullmatch("|".join(_COUNT + _FREQUENCY + _SHOTS + _SHOT + _INDEX), folded(cell)))


def read_layout(header: Row, first: Sequence[Row], tally: Tally) -> Layout:
    """`first` has the first cells of each column."""
    columns = _Columns(header, first)
    fitting = [k for k, cells in enumerate(columns.cells) if any(map(tally.find, cells[:20]))]
    if fitting[1:] and len({tuple(map(tally.find, columns.cells[k])) for k in fitting}) > 1:
        titles = " and ".join(map(columns.title, fitting))
        raise InputError(f"the columns {titles} name different settings. Keep one.")
    setting = next(iter(fitting + columns.named(_SETTING)), None)
    # pandas writes its index first, with no name. It holds the settings after concat({name: ...}).
    index = range(next(k for k, name in enumerate(columns.names) if name))
    numbering = [k for k in (*index, *columns.named(_INDEX)) if k not in fitting]
    columns.left -= {*numbering, *fitting, setting}
    outcome, order = _outcome(columns, tally.n_bits), columns.take(ORDER_NAMES)
    labels = [""] * len(first[0]) if setting is None else columns.cells[setting]
    seen = set(zip(labels, *(columns.cells[k] for k in outcome), strict=True))
    repeats = len(seen) < len(labels)
    count, total, in_shares = _amounts(columns, labels, repeats=repeats)
    # With each outcome listed once, the counts may hide in what was taken for an index.
    for k in numbering if count is None and not repeats else ():
        if _Values(columns.cells[k], labels, repeats).may_be_counts:
            raise _ambiguous(columns.title(k))
    unused = [columns.title(k) for k in sorted(columns.left) if header[k] or any(columns.cells[k])]
    return Layout(setting, outcome, count, total, order, in_shares, unused)


class _Columns:
    """The first rows by column, and the columns that have no meaning yet."""

    def __init__(self, header: Row, first: Sequence[Row]) -> None:
        self._header, self.names = header, [folded(cell.replace("%", "percent")) for cell in header]
        self.cells = [[cell.strip() for cell in column] for column in first]
        self.left = set(range(len(header)))

    def title(self, k: int) -> str:
        return repr(self._header[k][:40]) if self._header[k] else f"number {k + 1}"

    def named(self, patterns: Sequence[str]) -> list[int]:
        return [k for p in patterns for k in sorted(self.left) if re.fullmatch(p, self.names[k])]

    def take(self, patterns: Sequence[str]) -> int | None:
        for pattern in patterns:
            if found := self.named([pattern]):
                if any(self.cells[k] != self.cells[found[0]] for k in found):
                    raise InputError(f"two columns are called {self.title(found[0])}. Keep one.")
                self.left.remove(found[0])
                return found[0]
        return None


def _outcome(columns: _Columns, n_bits: int) -> list[int]:
    if (k := columns.take(_OUTCOME)) is not None:
        return [k]
    keys = bit_keys(n_bits)
    bits = [k for key in keys if (k := columns.take([folded(key)])) is not None]
    if len(bits) < n_bits or columns.named([_BIT]):
        raise InputError(
            f"the circuits measure {n_bits} qubits, so the columns must be {keys[0]} to "
            f"{keys[-1]}. Check that these counts come from these circuits."
        )
    return bits


def _amounts(
    columns: _Columns, labels: Row, *, repeats: bool
) -> tuple[int | None, int | None, bool]:
    """The count, the total, and whether the count is a share. `repeats` is of an outcome.

    People use "shots" for a row's count, for its setting's total, and for the number of the shot.
    """
    if (count := columns.take(_COUNT)) is not None:
        return count, None, False
    shot, shots = columns.take(_SHOT), columns.take(_SHOTS)
    frequency = next(iter(columns.named(_FREQUENCY)), None)
    cells = [] if frequency is None else columns.cells[frequency]
    in_shares = any(written_count(cell) is None for cell in cells) or set(cells) == {"1.0"}
    total = None
    if shots is not None:
        values = _Values(columns.cells[shots], labels, repeats)
        if cells and cells != columns.cells[shots] and (values.is_constant or not in_shares):
            return columns.take(_FREQUENCY), shots, in_shares
        if values.may_be_numbering:
            raise _ambiguous(columns.title(shots))
        has_rival = any(_varies(columns.cells[k], labels) for k in columns.left)
        is_total = has_rival or "total" in columns.names[shots] or values.has_many_rows
        if not (values.may_be_total and (is_total or repeats or shot is not None)):
            return shots, None, False
        total = shots
    elif frequency is not None and columns.names[frequency].startswith("freq"):
        return columns.take(_FREQUENCY), None, False
    elif shot is not None:
        values = _Values(columns.cells[shot], labels, repeats)
        if not (values.are_distinct or values.is_numbering or values.has_zero or repeats):
            return shot, None, False
        if not (values.is_numbering or (values.are_distinct and repeats)):
            raise _ambiguous(columns.title(shot))
    # Each row is one shot, unless the counts go by a name that is not known.
    for k in sorted(columns.left):
        if written_number(next(filter(None, columns.cells[k]), "")) is not None:
            raise InputError(
                f"the header names no count column, and the column {columns.title(k)} holds "
                "numbers. Call it count if they are counts, not probabilities, or else remove it."
            )
    return None, total, False


def _varies(cells: Row, labels: Row) -> bool:
    """Whether these are numbers that differ within a setting, as counts would."""
    numbers = list(map(written_number, cells))
    return None not in numbers and len(set(zip(labels, numbers, strict=True))) > len(set(labels))


def _ambiguous(title: str) -> InputError:
    return InputError(
        f"the column {title} may count the shots or number them. "
        "Call it count, or shot_index if each row is one shot."
    )


class _Values:
    """The pattern of a column of whole numbers, setting by setting."""

    def __init__(self, cells: Row, labels: Row, repeats: bool) -> None:
        numbers = [written_count(cell) or 0 for cell in cells]
        by_setting = defaultdict(list)
        for label, number in zip(labels, numbers, strict=True):
            by_setting[label].append(number)
        groups = by_setting.values()
        self.has_zero = 0 in numbers
        self.is_constant = all(len(set(group)) == 1 for group in groups)
        self.may_be_total = self.is_constant and len(numbers) > len(groups) and max(numbers) > 1
        self.has_many_rows = len(numbers) >= 8 * len(groups)
        self.are_distinct = all(len(set(group)) == len(group) for group in groups)
        self.is_numbering = _counts_up(numbers) or all(map(_counts_up, groups))
        rises = all(group == sorted(group) for group in groups)
        is_index = self.is_numbering or self.has_zero or (self.are_distinct and self.has_many_rows)
        self.may_be_counts = not (rises or is_index)
        # A few small counts, such as 1 and 2, count up by chance.
        telling = repeats or self.has_zero or len(numbers) >= 8
        shuffled = self.are_distinct and repeats and len(numbers) >= 20 * len(groups)
        self.may_be_numbering = shuffled or (self.is_numbering and telling and not self.is_constant)


def _counts_up(numbers: list[int]) -> bool:
    """From 0 or 1: once in any order, or again and again as in batches."""
    first, last = min(numbers), max(numbers)
    expected = [first + k % (last - first + 1) for k in range(len(numbers))]
    return first <= 1 and expected in (numbers, sorted(numbers))

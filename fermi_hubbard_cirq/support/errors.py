"""The errors that bad input raises, and the checks that every layer shares."""

import difflib
import math
import numbers
import re
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class TooLargeError(InputError):
    """A request past a stated limit, or one that would not fit in memory."""


class InputWarning(UserWarning):
    """Input that is used, but perhaps not as it was meant. The command line prints it as a note."""


def _fold(name: str) -> str:
    name = re.sub(r"[\s_-]+", "", name.casefold())
    return name.replace("neighbour", "neighbor").replace("iz", "is")


def respelling(typed: str, choices: Iterable[str]) -> str | None:
    """The one choice of which `typed` is a slip of the pen, if there is one.

    Names that are merely alike often mean other physics: antiperiodic and periodic, or tp and t.
    """
    found = {choice: _likeness(choice, typed) for choice in choices if _misspells(typed, choice)}
    best = [choice for choice, likeness in found.items() if likeness == max(found.values())]
    return best[0] if len(best) == 1 else None


def _likeness(first: str, second: str) -> float:
    return difflib.SequenceMatcher(None, _fold(first), _fold(second)).ratio()


def _misspells(typed: str, choice: str) -> bool:
    ours, theirs = (re.findall(r"\d+|[^\d\s_-]+", name.casefold()) for name in (choice, typed))
    if len(theirs) == 1:
        ours = ["".join(ours)]
    return len(ours) == len(theirs) and all(map(_same_word, ours, theirs))


def _same_word(ours: str, theirs: str) -> bool:
    """In a symbol every character counts, and a prefix or an axis changes a word's meaning."""
    if len(ours) < 4:
        return ours == theirs
    a, b = (re.sub(r"(\D)\1+", r"\1", _fold(word)) for word in (ours, theirs))
    is_other_axis = len(b) >= len(a) and a.rstrip("xyz") == b.rstrip("xyz")
    if a == b or min(len(a), len(b)) < 4 or is_other_axis:
        return a == b
    return _likeness(a, b) >= 0.75 and a[0] == b[0] and abs(len(a) - len(b)) <= 1


def choose(name: object, choices: Iterable[str], what: str, *, where: str = "") -> str:
    """Return the choice that `name` means, whatever its case, separators or spelling."""
    folded = {_fold(choice): choice for choice in choices}
    key = _fold(str(name))
    if key in folded:
        return folded[key]
    close = respelling(str(name), folded.values())
    hint = f" Did you mean {close}?" if close else ""
    unknown = f"Unknown {what} {name!r}" + (f" in {where}" if where else "")
    raise InputError(f"{unknown}.{hint} Choose from: {', '.join(folded.values())}.")


def whole_number(value: object, what: str, *, least: int, most: int | None = None) -> int:
    """Return `value` as an int within the bounds, which are inclusive."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number, {least} or more, not {value!r}.")
    if most is not None and int(value) > most:
        raise TooLargeError(f"{what} is {value}, past the limit of {most:,}.")
    return int(value)


def finite_number(value: object, what: str, *, largest: float = 1e15) -> float:
    """Return `value` as a finite float of magnitude at most `largest`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{what} must be a real number, not {value!r}.")
    if not isinstance(value, numbers.Integral) and not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    if value < -largest or not value <= largest:
        raise TooLargeError(f"{what} is {value}, past the limit of ±{largest:g}.")
    return float(value)

"""A progress bar on standard error. Where that is no terminal, a line now and then."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import rich.progress
from rich.console import Console

_SECONDS_BETWEEN_LINES = 10


class Bar:
    """One bar, with lines of text above it. It shows nothing if its console is quiet."""

    def __init__(self, shown: rich.progress.Progress) -> None:
        self._shown, self._task = shown, shown.add_task("", figures="")
        self._label, self._last_line = "", time.monotonic()

    def begin(self, label: str, *, measured: bool = True) -> None:
        """Start on new work. Unless it is `measured`, the bar only shows that it goes on."""
        self._shown.remove_task(self._task)
        self._task = self._shown.add_task(label, total=1.0 if measured else None, figures="")
        self._label = label

    def update(self, share: float, figures: str) -> None:
        self._shown.update(self._task, completed=share, figures=figures)
        if self._shown.disable and time.monotonic() > self._last_line + _SECONDS_BETWEEN_LINES:
            self.say(f"{self._label}: {share:.0%}, {figures}")

    def say(self, line: str) -> None:
        self._last_line = time.monotonic()
        self._shown.console.print(line, markup=False, highlight=False, emoji=False, soft_wrap=True)


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Bar]:
    console = Console(stderr=True, quiet=not wanted)
    with rich.progress.Progress(
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.BarColumn(bar_width=None),
        rich.progress.TextColumn("{task.fields[figures]}", markup=False),
        rich.progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
        disable=not (wanted and (console.is_terminal or console.is_jupyter)),
    ) as shown:
        yield Bar(shown)

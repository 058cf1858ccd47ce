"""A progress bar that shows only on a terminal, and only once the work has proved long."""

import sys
import time
from types import TracebackType

enabled = False  # the command line turns it on; a library stays silent
PATIENCE_S = 0.7


class Progress:
    def __init__(self, label: str, total: int) -> None:
        self.label, self.total, self.done = label, max(total, 1), 0
        self._active = enabled and sys.stderr.isatty()
        self._due = time.monotonic() + PATIENCE_S
        self._shown = False

    def advance(self, count: int = 1) -> None:
        self.done += count
        if self._active and time.monotonic() >= self._due:
            share = min(self.done / self.total, 1.0)
            sys.stderr.write(f"\r{self.label} [{'#' * round(30 * share):-<30}] {share:4.0%}")
            sys.stderr.flush()
            self._due, self._shown = time.monotonic() + 0.1, True

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._shown:
            sys.stderr.write("\r" + " " * (len(self.label) + 38) + "\r")

"""Tables to CSV bytes and back: one header row, full precision, an empty cell where there is no figure."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from femsolve.arrays import Array
from femsolve.diagnostics import DeckError, printable

Cell = float | int | str | None
_FAST_FROM = 2_000  # values; below this the import of the fast formatter costs more than it saves
_CHUNK = 20_000


def _cell(value: Cell) -> str:
    if isinstance(value, str):
        text = printable(value)
        # A spreadsheet would run text that starts like a formula.
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith("\t") else text
    return "" if value is None or value != value else repr(value + 0).removesuffix(".0")


def text_rows(rows: Iterable[Sequence[Cell]]) -> bytes:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return out.getvalue().encode()


def number_rows(values: Array) -> Iterator[bytes]:
    step = max(_CHUNK // values.shape[1], 1)
    for start in range(0, len(values), step):
        block = np.ascontiguousarray(values[start : start + step] + 0.0)  # adding zero turns -0 into 0
        finite = bool(np.isfinite(block).all())
        if values.size < _FAST_FROM or not finite:
            yield text_rows(block.tolist())
        else:
            yield _formatted(block)


def _formatted(block: Array) -> bytes:
    """orjson writes the shortest digits that read back exactly, ten times faster than Python does."""
    import orjson

    text = bytearray(orjson.dumps(block.ravel(), option=orjson.OPT_SERIALIZE_NUMPY))
    letters = np.frombuffer(text, np.uint8)
    letters[0], letters[-1] = 0, ord(",")
    ends = np.flatnonzero(letters == ord(","))
    letters[ends[block.shape[1] - 1 :: block.shape[1]]] = ord("\n")
    whole = ends[(block == np.trunc(block)).ravel()]
    whole = whole[letters[whole - 2] == ord(".")]
    letters[whole - 2] = letters[whole - 1] = 0  # ids are written 7, not 7.0
    return bytes(text).translate(None, b"\0")


def read_table(path: Path) -> dict[str, Array]:
    """Columns by name: numbers, with nan for an empty cell, or text."""
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            header = next(csv.reader(file))
            body = file.read()
        try:
            values = (
                np.loadtxt(io.StringIO(body), delimiter=",", ndmin=2) if body.strip() else np.empty((0, len(header)))
            )
            return dict(zip(header, values.T, strict=True))
        except ValueError:
            columns = list(zip(*filter(None, csv.reader(io.StringIO(body))), strict=True))
            return {name: _column(cells) for name, cells in zip(header, columns, strict=True)}
    except (OSError, ValueError, StopIteration, csv.Error) as error:
        raise DeckError(
            f"cannot read {path} as a table: {getattr(error, 'strerror', None) or 'its rows are damaged'}"
        ) from None


def _column(cells: Sequence[str]) -> Array:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)

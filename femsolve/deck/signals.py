"""*SIGNAL: records typed into the deck or kept in a file."""

import numpy as np

from femsolve import limits
from femsolve.arrays import Array
from femsolve.deck.fields import Row
from femsolve.deck.outline import Card, Files
from femsolve.deck.rows import Layout, strict_options, tables_of, uses_decimal_commas
from femsolve.deck.syntax import Block, Header
from femsolve.deck.values import Options, Scope, looks_numeric
from femsolve.diagnostics import DeckError, KnockOn
from femsolve.model.requests import Signal

_OPTIONS = ("name", "file", "column", "scale")


def _first_row(line: Row | Block) -> Row:
    return line if isinstance(line, Row) else next(Block(line.text[: line.text.index("\n") + 1], line.place).rows())


def _from_file(card: Card, options: Options, files: Files) -> tuple[Card, Scope, int]:
    """The file's samples as the body of a card, the scope to read them in, and how many columns they have."""
    if card.body:
        raise DeckError("this signal has both rows and file=; keep one")
    path = files.beside(card.folder, options.text("file"))
    lines = [line for line in files.lines(files.text(path), str(path)) if not isinstance(line, Header)]
    is_data = (
        isinstance(x, Block) or 2 * sum(map(looks_numeric, x.fields)) > len(x.fields) + len(x.options) for x in lines
    )
    start = next((k for k, data in enumerate(is_data) if data), None)
    if start is None:
        raise DeckError(f"{path} holds no rows of numbers; it needs time in column 1 and values beside it")
    if start and (mistyped := _first_row(lines[start - 1])).fields and looks_numeric(mistyped.fields[0]):
        start -= len(mistyped.fields) == len(_first_row(lines[start]).fields)  # a bad first sample is no heading
    scope = Scope(options.scope.log)
    scope.decimal_commas = uses_decimal_commas(lines[start:])
    return (
        Card(card.name, Row([], [], card.place), card.folder, lines[start:]),
        scope,
        len(_first_row(lines[start]).fields),
    )


def _samples(card: Card, options: Options, files: Files) -> tuple[Array, Array]:
    scope, width = options.scope, 2
    body = Card(card.name, Row([], [], card.place), card.folder, card.body)
    if "file" in options:
        body, scope, width = _from_file(card, options, files)
    elif "column" in options:
        raise DeckError("column= needs file=; add it or remove column=")
    column = options.whole("column", limits.ROW_FIELDS) or 2
    if not 2 <= column <= width:
        raise DeckError(f"column {column} cannot be read: the record has {width}, of which the first is time")
    before = scope.log.errors
    tables = list(tables_of(body, scope, Layout({width: "time" + " value" * min(width - 1, 9)})))
    if scope.log.errors > before:
        raise KnockOn(card.name)
    if sum(len(table.places) for table in tables) < 2:
        raise DeckError("a signal needs at least two rows 'time value'")
    samples = np.vstack([table.values[:, [0, column - 1]] for table in tables])
    return samples, np.concatenate([table.places for table in tables])


def read_signals(cards: list[Card], scope: Scope, files: Files) -> dict[str, Signal | None]:
    """Signals by name in lower case; None where the card has an error."""
    signals: dict[str, Signal | None] = {}
    for card in cards:
        with scope.log.collecting(card.place):
            options = strict_options(card, scope, _OPTIONS)
            name = options.text("name").lower()
            if name in signals:
                raise DeckError(f"signal {name} is defined twice; give each its own name")
            signals[name] = None
            samples, places = _samples(card, options, files)
            time, value = samples.T
            if (back := np.flatnonzero(np.diff(time) < 0)).size:
                text = f"time goes back from {time[back[0]]:g} to {time[back[0] + 1]:g}; put the rows in order"
                raise DeckError(text, places[back[0] + 1])
            if time[-1] == time[0] or (time[2:] == time[:-2]).any():
                raise DeckError("a time may appear twice, for a jump, but not more; check that column 1 is time")
            signals[name] = Signal(time, value * options.number("scale", 1.0))
    return signals

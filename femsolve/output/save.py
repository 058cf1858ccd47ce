"""A run's results into a folder."""

from pathlib import Path

from femsolve.output.folder import write_folder
from femsolve.output.summary import summary_of
from femsolve.output.tables import result_tables
from femsolve.pipeline import Results, explained


def folder_name(deck: Path) -> str:
    """The deck's stem, unless that would name another folder."""
    return deck.stem if deck.stem.strip(". ") else "deck"


def save(results: Results, folder: Path) -> tuple[list[str], list[str]]:
    """Returns the names written, and remarks on files that were in the way."""
    log = results.deck.log.copy()
    log.messages = []
    with explained(log):
        return write_folder(folder, result_tables(results), summary_of(results))

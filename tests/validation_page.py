"""Writes docs/validation.md from the *EXPECT rows in decks/."""

import itertools
import math
from pathlib import Path

import femsolve
from femsolve.output.verify import verdicts

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "validation.md"
HEAD = """# Validation

Every deck in `decks/` with its expected values and what femsolve obtains, shown to one digit past the tolerance or to
ten. `make validation` writes this page, and a test keeps it current. Tolerances are relative.

The tests also hold 240 stepped beams against transfer matrices, and `make opensees` holds a skew space frame against
OpenSeesPy to 1e-9.
"""


def section(path):
    deck = femsolve.load(path)
    comments = itertools.takewhile(lambda line: line.startswith("!"), path.read_text().splitlines()[1:])
    yield f"\n## {deck.model.title}\n\n`{path.name}`. {' '.join(line[2:] for line in comments)}\n"
    yield "| file | column | row | expected | obtained | tolerance |\n|---|---|---|---|---|---|"
    for row, obtained, _ in verdicts(femsolve.solve(deck)):
        digits = min(2 - math.floor(math.log10(row.rtol)), 10) if row.rtol else 10
        yield f"| {row.file} | {row.column} | {row.row} | {row.value:.10g} | {obtained:.{digits}g} | {row.rtol:g} |"


def page():
    return "\n".join(
        [HEAD.rstrip(), *(line for path in sorted(ROOT.glob("decks/*.inp")) for line in section(path)), ""]
    )


if __name__ == "__main__":
    PAGE.write_text(page())

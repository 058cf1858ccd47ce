"""The files that are written only when asked for, and the packages that they need."""

import shlex
import sys
from collections.abc import Iterable, Iterator
from importlib import import_module, util
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from femsolve.diagnostics import DeckError, Message, suggestion
from femsolve.output.folder import File

if TYPE_CHECKING:
    from femsolve.pipeline import Results

PLOT_FORMS = ("png", "svg", "pdf")
# For each format: its module under exchange/, and the package that it needs.
EXPORTS = {
    "mat": ("matrices", "scipy"),
    "mtx": ("matrices", "scipy"),
    "uff": ("universal", "pyuff"),
    "vtk": ("paraview", "meshio"),
}


def require(package: str, extra: str, purpose: str) -> None:
    if util.find_spec(package) is None:
        command = f"{shlex.quote(sys.executable)} -m pip install {package}"
        raise DeckError(f"{purpose} needs {package}, from the extra femsolve[{extra}]; install it with: {command}")


class Extras(NamedTuple):
    plots: str | None = None
    report: bool = False
    exports: tuple[str, ...] = ()

    def cautions(self, results: "Results") -> list[Message]:
        from femsolve.analyses.frf import FrfResult

        rule, log, found = results.deck.model.damping, results.deck.log, []
        if (rule.modal or rule.loss) and {"mat", "mtx"}.intersection(self.exports):
            found.append(log.message("warning", "modal damping and loss= are not in the exported matrices", rule.place))
        if "uff" in self.exports and any(
            (np.isfinite(frf.values).sum(axis=0) < 2).any() for frf in results.of(FrfResult)
        ):
            found.append(log.message("warning", "an FRF of a single line is left out of the universal file"))
        return found

    def files(self, results: "Results") -> Iterator[File]:
        if self.plots:
            from femsolve.output.pictures.album import pictures

            yield from (
                File(f"{picture.name}.{self.plots}", [picture.rendered(self.plots)]) for picture in pictures(results)
            )
        if self.report:
            from femsolve.output.report import report

            yield File("report.html", [report(results)])
        for form in self.exports:
            module = import_module(f"femsolve.output.exchange.{EXPORTS[form][0]}")
            yield from getattr(module, f"{form}_files")(results, folder_name(Path(results.deck.name)))


def checked_extras(plots: str | None, report: bool, exports: Iterable[str]) -> Extras:
    """Refuses what could not be written, before any time is spent on solving."""
    forms = tuple(dict.fromkeys(form.strip().lower() for text in exports for form in text.split(",")))
    if plots not in (None, *PLOT_FORMS):
        raise DeckError(f"cannot plot as {plots}; use png, svg or pdf")
    if plots or report:
        require("matplotlib", "plots", "drawing")
    for form in forms:
        if form not in EXPORTS:
            raise DeckError(f"cannot export as '{form}'; {suggestion(form, EXPORTS)}")
        require(EXPORTS[form][1], "export", f"the {form} export")
    return Extras(plots, report, forms)


def folder_name(deck: Path) -> str:
    """The deck's stem, unless that would name another folder."""
    return deck.stem if deck.stem.strip(". ") else "deck"

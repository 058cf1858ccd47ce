"""The commands. Each imports only what it needs."""

import gc
import io
import math
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from femsolve import __version__, limits, progress
from femsolve.diagnostics import DeckError, FemsolveError, counted, listed, nearest, printable

if TYPE_CHECKING:
    from femsolve.model.requests import Overrides

_EXAMPLES = """\b
Examples:
  femsolve frame.inp                        the deck's analyses, or its 10 lowest modes
  femsolve run frame.inp --modes 20 -o out
  femsolve run frame.inp --force 5:y --response 5:y --band 0:100:0.05

\b
Exit status: 0 done, 1 a difference or a failed case, 2 bad call or bad deck,
3 the model cannot be solved as asked."""
_PATH = click.Path(path_type=Path)


def say(lines: Iterable[object], stream: TextIO | None = None) -> None:
    """Print, and carry on if the reader has gone: the result files matter more than the summary."""
    stream = stream or sys.stdout
    if stream is None:
        return
    text = "".join(f"{line}\n" for line in lines)
    try:
        stream.write(text.encode(stream.encoding or "utf-8", "backslashreplace").decode(stream.encoding or "utf-8"))
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Positive(click.FloatRange):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        return number if math.isfinite(number) else self.fail(f"{value} is not a finite number", param, ctx)


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*self.commands, "--help", "-h", "--version"):
            close = nearest(args[0], self.commands, 0.66)
            if close and not os.path.exists(args[0]) and "." not in args[0]:
                raise click.UsageError(f"no command or deck named {printable(args[0])}; did you mean {close}?", ctx)
            args = ["run", *args]
        return super().parse_args(ctx, args)


@click.group(
    cls=_Commands, epilog=_EXAMPLES, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="femsolve", message="%(prog)s %(version)s")
def femsolve() -> None:
    """Linear structural dynamics from a text deck. `femsolve DECK` is short for `femsolve run DECK`."""


def _options(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


_SET = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter of the deck (repeatable)."
)
_QUIET = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
_ANALYSIS = _options(
    click.option("--modes", type=click.IntRange(1, limits.MODES), metavar="N", help="Find the N lowest modes."),
    click.option("--fmax", type=_Positive(0, min_open=True), metavar="HZ", help="Find all modes up to HZ."),
    click.option("--force", "forces", multiple=True, metavar="NODE:DOF", help="Unit force of an FRF."),
    click.option(
        "--response", "responses", multiple=True, metavar="NODE:DOF", help="Displacement output (repeatable)."
    ),
    click.option("--band", metavar="FROM:TO:STEP", help="Frequency lines of the FRF."),
    click.option(
        "--tol",
        type=_Positive(1e-13, 1, max_open=True),
        metavar="X",
        help="Refine to this error against the continuous structure.",
    ),
)


def _settings(settings: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for setting in settings:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value or name in found:
            raise DeckError(f"cannot use --set {setting}; write NAME=VALUE, once for each parameter")
        found[name] = value
    return found


def _overrides(settings: Sequence[str], **flags: Any) -> "Overrides":
    from femsolve.model.requests import Overrides

    return Overrides(_settings(settings), **flags)


def _imports_done() -> None:
    gc.freeze()
    gc.enable()


def decks_in(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the .inp files in or below the folders named."""
    found = []
    for path in paths:
        inside = (
            sorted(p for p in path.rglob("*") if p.suffix.lower() == ".inp" and p.is_file())
            if path.is_dir()
            else [path]
        )
        if not inside or not path.exists():
            raise DeckError(f"{path} {'holds no .inp file' if path.exists() else 'does not exist'}; check the path")
        found += inside
    return list(dict.fromkeys(found))


@femsolve.command(epilog=_EXAMPLES)
@click.argument("deck", type=_PATH)
@click.option("-o", "--output", type=_PATH, metavar="DIR", help="Result folder [results/<deck stem>].")
@_ANALYSIS
@_SET
@_QUIET
def run(deck: Path, output: Path | None, quiet: bool, **flags: Any) -> None:
    """Run a deck's analyses and write the result files."""
    from femsolve import pipeline
    from femsolve.deck.reader import read_deck
    from femsolve.output.save import folder_name, save
    from femsolve.output.terminal import summary_lines

    _imports_done()
    folder = output or Path("results", folder_name(deck))
    results = pipeline.run(read_deck(deck, _overrides(**flags)))
    say(results.messages, sys.stderr)
    names, remarks = save(results, folder)
    say((printable(f"{folder}: warning: {remark}") for remark in remarks), sys.stderr)
    if not quiet:
        say([*summary_lines(results), "", printable(f"Results in {folder}: {listed(names, 12)}")])


@femsolve.command()
@click.argument("deck", type=_PATH)
@_SET
def check(deck: Path, settings: Sequence[str]) -> None:
    """Read and validate a deck, and solve nothing."""
    from femsolve import pipeline
    from femsolve.deck.reader import read_deck
    from femsolve.output.terminal import summary_lines

    _imports_done()
    results = pipeline.run(read_deck(deck, _overrides(settings)), ())
    say(results.messages, sys.stderr)
    say(summary_lines(results))


@femsolve.command()
@click.argument("paths", nargs=-1, required=True, type=_PATH, metavar="PATH...")
@_SET
@_QUIET
def verify(paths: Sequence[Path], settings: Sequence[str], quiet: bool) -> int:
    """Run decks, or folders of them, and test their *EXPECT rows."""
    from femsolve import pipeline
    from femsolve.deck.reader import read_deck
    from femsolve.output.verify import verdicts

    _imports_done()
    passed = failed = skipped = status = 0
    for path in decks_in(paths):
        try:
            deck = read_deck(path, _overrides(settings))
            found = list(verdicts(pipeline.run(deck))) if deck.expectations else []
        except FemsolveError as error:
            say([error], sys.stderr)
            failed, status = failed + 1, max(status, error.exit_code)
            continue
        faults = [deck.log.message("error", row.fault, row.expectation.place) for row in found if row.fault]
        say(faults, sys.stderr)
        passed, failed, skipped = passed + bool(found and not faults), failed + bool(faults), skipped + (not found)
        verdict = f"{len(found) - len(faults)} of {counted(len(found), 'row')} hold" if found else "no *EXPECT rows"
        say([printable(f"{'FAIL' if faults else 'ok  ' if found else 'skip'} {path}: {verdict}")] * (not quiet))
    say([f"{passed} passed, {failed} failed" + f", {skipped} skipped" * bool(skipped)])
    if not passed and not failed:
        raise DeckError("nothing was verified: no deck has *EXPECT rows; add some")
    return status or int(failed > 0)


@femsolve.command()
@click.argument("dir_a", type=_PATH)
@click.argument("dir_b", type=_PATH)
@click.option("--rtol", type=_Positive(0), default=1e-6, show_default=True, metavar="X", help="Relative tolerance.")
def compare(dir_a: Path, dir_b: Path, rtol: float) -> int:
    """Compare two result folders."""
    from femsolve.output.compare import differences

    _imports_done()
    found = [printable(line) for line in differences(dir_a, dir_b, rtol)]
    say([*found, counted(len(found), "difference") if found else f"The results agree to {rtol:g}"])
    return int(bool(found))


def command_line(arguments: Sequence[str]) -> int:
    progress.enabled = True
    try:
        return int(femsolve.main(list(arguments), "femsolve", standalone_mode=False) or 0)
    except click.ClickException as error:
        shown = io.StringIO()
        error.show(shown)
        say(map(printable, shown.getvalue().splitlines()), sys.stderr)
        return 2
    except click.Abort:
        raise KeyboardInterrupt from None
    except FemsolveError as error:
        say([error], sys.stderr)
        return error.exit_code
    except MemoryError:
        say([DeckError("the run needs more memory than there is; use a coarser mesh, or ask for less")], sys.stderr)
        return 3

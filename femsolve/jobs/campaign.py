"""Running a list of jobs, and the table of what each gave."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from femsolve.jobs.job import Job, Outcome, up_to_date
from femsolve.jobs.local import core_count, run_locally
from femsolve.output.csv_text import Cell, text_rows
from femsolve.progress import Progress


class Runner(NamedTuple):
    workers: int | None = None
    scheduler: str | None = None


class Tally(NamedTuple):
    labels: list[str]
    outcomes: list[Outcome]
    reused: int


def run_all(labels: list[str], jobs: Sequence[Job | Outcome], runner: Runner) -> Tally:
    """An Outcome in place of a job is a case that has already failed."""
    known = {k: job if isinstance(job, Outcome) else up_to_date(job) for k, job in enumerate(jobs)}
    done = {k: outcome for k, outcome in known.items() if outcome}
    reused = sum(outcome.summary is not None for outcome in done.values())
    left = {k: job for k, job in enumerate(jobs) if k not in done and isinstance(job, Job)}
    if runner.scheduler and left:
        from femsolve.jobs.cluster import run_on_cluster

        outcomes = run_on_cluster(list(left.values()), runner.scheduler)
    else:
        outcomes = run_locally(list(left.values()), runner.workers or core_count())
    numbers = list(left)
    with Progress("cases", len(left)) as progress:
        for k, outcome in outcomes:
            done[numbers[k]] = outcome
            progress.advance()
    return Tally(labels, [done[k] for k in range(len(jobs))], reused)


def figures(summary: dict[str, Any] | None) -> dict[str, float]:
    """A case's numbers by column. Of several cards of a kind, all but the first carry their names."""
    if summary is None:
        return {}
    found = {"total_mass": summary["total_mass"]}
    kinds: set[str] = set()
    for analysis in sorted(summary["analyses"], key=lambda entry: (entry["kind"] != "modes", bool(entry["name"]))):
        kind = analysis["kind"]
        own = {f"f{k}_hz": value for k, value in enumerate(analysis.get("frequency_hz", []), 1)}
        if kind == "static":
            own["largest_deflection"] = analysis["largest_deflection"]
        for label, peak in analysis.get("peaks", {}).items():
            if kind == "frf":
                bounded = not peak["unbounded"]
                own |= {
                    f"{label}_peak": peak["value"] if bounded else math.inf,
                    f"{label}_peak_hz": peak["frequency_hz"] if bounded else None,
                }
            else:
                own |= {f"{label}_extreme": peak["value"], f"{label}_extreme_s": peak["time_s"]}
        prefix = [kind] * (
            kind in ("ritz", "galerkin", "collocation") and bool(kinds & {"modes", "ritz", "galerkin", "collocation"})
        )
        prefix += [analysis["name"]] * (kind in kinds)
        found |= {"_".join([*prefix, name]): value for name, value in own.items()}
        kinds.add(kind)
    return found


def case_table(keys: Sequence[dict[str, Cell]], outcomes: Sequence[Outcome]) -> bytes:
    """`keys` are the columns that tell the cases apart."""
    rows = [figures(outcome.summary) for outcome in outcomes]
    names = list(dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row))
    lines: list[list[Cell]] = [[*keys[0], *names, "status", "warnings", "message"]]
    for key, row, outcome in zip(keys, rows, outcomes, strict=True):
        warnings = outcome.summary["warnings"] if outcome.summary else None
        status: list[Cell] = ["failed", None] if warnings is None else ["ok", len(warnings)]
        # Without commas in the message, the simplest CSV readers can load the table.
        lines.append([*key.values(), *map(row.get, names), *status, outcome.error.replace(",", ";")])
    return text_rows(lines)

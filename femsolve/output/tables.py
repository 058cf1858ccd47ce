"""Which CSV files each result gives, and their columns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from femsolve.analyses.damped import DampedModes
from femsolve.analyses.frf import FrfResult
from femsolve.analyses.modes import ModesResult
from femsolve.analyses.shapes import NodalResult
from femsolve.analyses.static import STATIONS, StaticResult
from femsolve.analyses.transient import TransientResult
from femsolve.arrays import Array
from femsolve.output.csv_text import number_rows, text_rows
from femsolve.output.folder import File
from femsolve.pipeline import Results


def file_name(stem: str, name: str, extension: str = "csv") -> str:
    return f"{stem}_{name}.{extension}" if name else f"{stem}.{extension}"


def _table(stem: str, name: str, header: Sequence[str], blocks: Iterable[Array]) -> File:
    return File(file_name(stem, name), chain([text_rows([header])], chain.from_iterable(map(number_rows, blocks))))


def _columns(stem: str, name: str, columns: dict[str, Array]) -> File:
    return _table(stem, name, list(columns), [np.column_stack(list(columns.values())).astype(float)])


def motion_names(result: NodalResult) -> list[str]:
    return [name if name.startswith("r") else "u" + name for name in result.directions]


def _shapes(stem: str, name: str, header: Sequence[str], nodes: Array, shapes: Iterable[Array]) -> File:
    blocks = (np.column_stack([np.full(len(nodes), mode), nodes, shape]) for mode, shape in enumerate(shapes, 1))
    return _table(stem, name, ["mode", "node", *header], blocks)


def _numbered(count: int) -> Array:
    return np.arange(1, count + 1)


def _modes(result: ModesResult) -> Iterator[File]:
    columns = {"mode": _numbered(len(result.omega)), "frequency_hz": result.frequency_hz, "omega_rad_s": result.omega}
    shares = {f"mass_share_{axis}": share for axis, share in zip("xyz", result.mass_share.T, strict=False)}
    yield _columns(
        "frequencies",
        result.name,
        {**columns, "damping_ratio": result.damping_ratio, **shares, "mesh_error": result.mesh_error},
    )
    yield _shapes("modes", result.name, motion_names(result), result.nodes, result.shapes)
    if result.damped:
        yield from _damped(result.damped)


def _damped(result: DampedModes) -> Iterator[File]:
    columns = {
        "mode": _numbered(len(result.roots)),
        "frequency_hz": result.frequency_hz,
        "damping_ratio": result.damping_ratio,
    }
    yield _columns("damped", result.name, {**columns, "real": result.roots.real, "imag": result.roots.imag})
    header = [f"{name}_{part}" for name in motion_names(result) for part in ("re", "im")]
    yield _shapes(
        "damped_modes", result.name, header, result.nodes, (np.ascontiguousarray(s).view(float) for s in result.shapes)
    )


def _frf(result: FrfResult) -> Iterator[File]:
    columns = {"frequency_hz": result.frequency_hz}
    for label in result.labels:
        values = result[label] + 0.0
        phase = np.where(np.isfinite(values), np.angle(values, deg=True), np.nan)
        columns |= {
            f"{label}_re": values.real,
            f"{label}_im": values.imag,
            f"{label}_abs": abs(values),
            f"{label}_deg": phase,
        }
    yield _columns("frf", result.name, columns)


def _static(result: StaticResult) -> Iterator[File]:
    members = result.system.model.members
    yield _table(
        "static", result.name, ["node", *motion_names(result)], [np.column_stack([result.nodes, result.displacements])]
    )
    reactions = [(*key, value + 0.0) for key, value in result.reactions.items()]
    yield File(file_name("static_reactions", result.name), [text_rows([("node", "dof", "value"), *reactions])])
    at = members.span[:, :1] * (1 - STATIONS) + members.span[:, 1:] * STATIONS
    forces = {name: values.ravel() for name, values in result.member_forces().items()}
    yield _columns(
        "static_forces", result.name, {"element": np.repeat(members.ids, len(STATIONS)), "at": at.ravel(), **forces}
    )
    if result.outputs:
        yield _columns(
            "static_outputs", result.name, {label: np.array([value]) for label, value in result.outputs.items()}
        )


def _transient(result: TransientResult) -> Iterator[File]:
    yield _table("transient", result.name, ["time_s", *result.labels], [np.column_stack([result.time, result.values])])


def result_tables(results: Results) -> Iterator[File]:
    model = results.deck.model
    axes = "xyz" if model.space else "xy"
    yield _columns("nodes", "", {"node": model.nodes.ids, **dict(zip(axes, model.nodes.xyz.T, strict=False))})
    if results.mesh:
        yield _columns("mesh", "", {**results.mesh._asdict(), "ok": results.mesh.ok})
    for result in results.analyses:
        if isinstance(result, ModesResult):
            yield from _modes(result)
        elif isinstance(result, StaticResult):
            yield from _static(result)
        elif isinstance(result, FrfResult):
            yield from _frf(result)
        else:
            yield from _transient(result)

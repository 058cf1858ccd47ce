"""Writing a result folder so that it is whole, old or new, whatever goes wrong.

Files are written into a hidden staging folder and then moved into place, summary.json last. That file lists the
others and marks the folder complete. The files it replaces wait in another hidden folder until then, so that a run
killed while moving files is undone by the next one to open the folder.
"""

import json
import os
import shutil
import signal
import sys
import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from femsolve.diagnostics import DeckError

SUMMARY = "summary.json"
FORMAT = 1
_STAGING, _PREVIOUS = ".femsolve-new", ".femsolve-old"
_ARRIVING = ".arriving"


class File(NamedTuple):
    name: str
    chunks: Iterable[bytes]


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One run at a time in a folder. The system lets go of the lock when its holder dies."""
    if sys.platform == "win32":
        import msvcrt

        handle = os.open(folder / ".femsolve-lock", os.O_CREAT | os.O_RDWR)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
    try:
        if sys.platform == "win32":
            msvcrt.locking(handle, msvcrt.LK_LOCK, 1)
        else:
            with suppress(OSError):  # some network file systems have no locks
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and a polite kill back until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    usual = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def checksum(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:
        total = 0
        while chunk := file.read(1 << 20):
            total = zlib.crc32(chunk, total)
        return f"{total:08x}"
    return None


def _plain_name(name: object) -> bool:
    return isinstance(name, str) and name == Path(name).name and name not in ("", "..") and "\0" not in name


def read_summary(folder: Path) -> dict[str, Any] | None:
    """The summary of a complete folder."""
    with suppress(OSError, ValueError):
        summary = json.loads((folder / SUMMARY).read_bytes())
        if isinstance(summary, dict) and isinstance(summary.get("format"), int):
            files = summary.get("files")
            return summary | {
                "files": {k: v for k, v in files.items() if _plain_name(k)} if isinstance(files, dict) else {}
            }
    return None


def recover(folder: Path) -> None:
    """Put back the earlier results if a run was stopped while it moved files, and clear what it left."""
    previous = folder / _PREVIOUS
    if (previous / _ARRIVING).exists() and (folder / _STAGING / SUMMARY).exists():
        for name in filter(_plain_name, (previous / _ARRIVING).read_text(encoding="utf-8").split("\n")):
            if not (folder / _STAGING / name).exists():
                with suppress(FileNotFoundError):
                    os.replace(folder / name, folder / _STAGING / name)
        (previous / _ARRIVING).unlink()
    if previous.is_dir() and (folder / _STAGING / SUMMARY).exists():
        for path in sorted(previous.iterdir(), key=lambda path: path.name == SUMMARY):
            os.replace(path, folder / path.name)
    for leftover in (previous, folder / _STAGING):
        shutil.rmtree(leftover, ignore_errors=True)


def _stage(staging: Path, file: File) -> str:
    total = 0
    with (staging / file.name).open("xb") as out:
        for chunk in file.chunks:
            total = zlib.crc32(chunk, total)
            out.write(chunk)
    return f"{total:08x}"


def _set_aside(path: Path) -> Path:
    number = 1
    while os.path.lexists(kept := path.with_name(f"{path.name}.kept{number if number > 1 else ''}")):
        number += 1
    os.rename(path, kept)
    return kept


def _swap(folder: Path, names: list[str]) -> list[str]:
    summary = read_summary(folder)
    own = {SUMMARY: None, **summary["files"]} if summary else {}
    remarks = []
    for name in names:
        if (
            name not in own
            and os.path.lexists(folder / name)
            and checksum(folder / name) != checksum(folder / _STAGING / name)
        ):
            remarks.append(f"{name} was not written by femsolve and is now {_set_aside(folder / name).name}")
    # A result that the user has since edited is no longer ours to delete.
    leaving = [name for name, known in own.items() if name in names or checksum(folder / name) == known]
    previous = folder / _PREVIOUS
    previous.mkdir()
    for name in dict.fromkeys([SUMMARY, *leaving, *names]):
        if (folder / name).is_dir():
            remarks.append(f"the folder {name} was in the way and is now {_set_aside(folder / name).name}")
        with suppress(FileNotFoundError):
            os.replace(folder / name, previous / name)
    (previous / _ARRIVING).write_text("\n".join(names), encoding="utf-8")
    for name in names:
        os.replace(folder / _STAGING / name, folder / name)
    return remarks


def write_folder(folder: Path, files: Iterable[File], summary: dict[str, Any]) -> tuple[list[str], list[str]]:
    """Returns the names written, and remarks on files that were in the way."""
    fresh = not os.path.lexists(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            recover(folder)
            try:
                staging = folder / _STAGING
                staging.mkdir()
                sums: dict[str, str] = {}
                for file in files:
                    if file.name.lower() in map(str.lower, sums):
                        raise DeckError(f"two results would both be written to {file.name}; change a name=")
                    sums[file.name] = _stage(staging, file)
                text = json.dumps({"format": FORMAT, **summary, "files": sums}, indent=2, allow_nan=False)
                _stage(staging, File(SUMMARY, [text.encode(), b"\n"]))
                with _uninterrupted():
                    return [*sums, SUMMARY], _swap(folder, [*sums, SUMMARY])
            finally:
                with _uninterrupted():
                    recover(folder)
    except OSError as error:
        reason = "a file has that name" if isinstance(error, FileExistsError | NotADirectoryError) else error.strerror
        raise DeckError(f"cannot write to {folder}: {reason}; any earlier results there are untouched") from None
    finally:
        if fresh:
            with suppress(OSError):
                folder.rmdir()  # only if nothing was written

"""Jobs in worker processes on this machine."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from femsolve import progress
from femsolve.diagnostics import SolveError
from femsolve.jobs.job import Job, Outcome, do_here, failure

# A forked worker starts with everything imported. Elsewhere forking is not safe.
_CONTEXT = multiprocessing.get_context("fork") if sys.platform == "linux" else multiprocessing.get_context("spawn")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _serve(pipe: Connection, parents_ends: list[Connection]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    progress.enabled = False
    for end in parents_ends:  # so that the pipe closes, and this worker ends, if the parent dies
        end.close()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(do_here(pipe.recv()))


def run_locally(jobs: Sequence[Job], workers: int) -> Iterator[tuple[int, Outcome]]:
    """Outcomes as they come. Each worker has one job at a time, so a worker that dies names its job."""
    waiting = list(range(len(jobs)))[::-1]
    busy: dict[Connection, int] = {}
    idle: list[Connection] = []
    processes = []
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                if not idle:
                    ours, theirs = _CONTEXT.Pipe()
                    processes.append(_CONTEXT.Process(target=_serve, args=(theirs, [ours, *busy]), daemon=True))
                    processes[-1].start()
                    theirs.close()
                    idle.append(ours)
                pipe = idle.pop()
                busy[pipe] = waiting.pop()
                with suppress(OSError):  # a dead worker shows below
                    pipe.send(jobs[busy[pipe]])
            for ready in wait(list(busy)):
                assert isinstance(ready, Connection)
                try:
                    outcome = ready.recv()
                    idle.append(ready)
                except (EOFError, OSError):
                    outcome = failure(
                        SolveError("its worker process was killed, perhaps for lack of memory; try a lower -j")
                    )
                yield busy.pop(ready), outcome
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            process.join()

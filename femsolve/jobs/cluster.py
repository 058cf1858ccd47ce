"""Jobs on a Dask cluster. Decks go out and result files come back over the connection: no disk is shared."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import Any

from femsolve.diagnostics import DeckError, SolveError
from femsolve.jobs.job import Job, Outcome, bring_home, do_elsewhere, failure
from femsolve.output.extras import require

_IN_FLIGHT = 500
CONNECT_S = 10
NO_WORKERS_S = 120


def _finished(client: Any, futures: Any) -> Any:
    """Wait for a job to end, but not on a cluster that has lost its scheduler or all its workers."""
    from distributed import wait

    manned = time.monotonic()
    while client.status == "running":
        try:
            return wait(list(futures), timeout=1, return_when="FIRST_COMPLETED").done  # type: ignore[no-untyped-call]
        except TimeoutError:
            manned = time.monotonic() if client.nthreads() else manned
        if time.monotonic() - manned > NO_WORKERS_S:
            raise DeckError(f"the cluster has had no worker for {NO_WORKERS_S} s; start one, and run again to go on")
    raise OSError


def run_on_cluster(jobs: Sequence[Job], address: str) -> Iterator[tuple[int, Outcome]]:
    """Dask gives a lost worker's jobs to the others."""
    require("distributed", "cluster", "--scheduler")
    from concurrent.futures import CancelledError

    import distributed

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=CONNECT_S, set_as_default=True)
    except (OSError, ValueError) as error:
        raise DeckError(f"cannot reach a Dask scheduler at {address}: {str(error).splitlines()[0]}") from None
    waiting = list(range(len(jobs)))[::-1]
    running: dict[Any, int] = {}
    try:
        while waiting or running:
            while waiting and len(running) < _IN_FLIGHT:
                number = waiting.pop()
                running[client.submit(do_elsewhere, jobs[number], pure=False)] = number
            for future in _finished(client, running):
                number = running.pop(future)
                try:
                    outcome = future.result()
                except (OSError, CancelledError):
                    raise
                except Exception as error:  # it killed its workers, or they lack femsolve
                    outcome = failure(SolveError(f"the cluster could not run it: {type(error).__name__}: {error}"))
                yield number, bring_home(jobs[number], outcome)
    except (OSError, CancelledError):
        raise DeckError(f"lost the scheduler at {address}; finished cases are kept, so run again to go on") from None
    finally:
        client.close()

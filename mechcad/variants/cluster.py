"""Runs jobs on a Dask cluster. The design's files go out with each job, and its output comes back with it."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any, cast

from mechcad.errors import DesignError, MechcadError
from mechcad.variants.job import Job
from mechcad.variants.local import CRASHED
from mechcad.variants.outcome import Outcome
from mechcad.variants.sources import Parcel
from mechcad.version import __version__

CONNECTING, WAITING = 10, 120
"""The seconds allowed for the scheduler to answer, and for a first worker to join it."""


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler, once it is known that its workers have this version of mechcad."""
    try:
        import distributed
    except ImportError:
        raise MechcadError('--scheduler needs Dask; install it with: pip install "mechcad[dask]"') from None
    try:
        client = distributed.Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise DesignError(
            f"no Dask scheduler answers at {address!r} ({error}); give the address that `dask scheduler` prints",
            "scheduler",
        ) from None
    log = logging.getLogger("distributed.client")
    disabled, log.disabled = log.disabled, True  # it would print tracebacks of a loss that is reported here in words
    try:
        with client:
            _check_workers(client, address)
            yield client
    finally:
        log.disabled = disabled


def _check_workers(client: Any, address: str) -> None:
    def version() -> str:  # nested, so that it is sent whole to a worker that cannot import it
        try:
            return f"mechcad {import_module('mechcad').__version__}"
        except ImportError:
            return "no mechcad"

    try:
        client.submit(version, pure=False).result(timeout=WAITING)  # a task makes an adaptive cluster start a worker
    except TimeoutError:
        raise MechcadError(f"no worker was free in {WAITING} s; start one with: dask worker {address}") from None
    for worker, found in client.run(version).items():
        if found != f"mechcad {__version__}":
            raise MechcadError(f"the Dask worker {worker} has {found}; install mechcad {__version__} there")


def run_on(client: Any, jobs: Iterable[Job], parcel: Callable[[Job], Parcel]) -> Generator[Outcome, None, None]:
    """Outcomes as they are finished. Only a few jobs for each worker are out at once, so memory stays level."""
    import distributed

    out, finished, room = dict[Any, Job](), distributed.as_completed(loop=client.loop), 0

    def outcome(future: Any) -> Outcome:
        job = out.pop(future)
        try:
            return cast("Outcome", future.result())
        except distributed.KilledWorker:
            return job.failure(CRASHED)

    try:
        for position, job in enumerate(jobs):
            if position % 16 == 0:  # workers come and go
                room = 4 * len(client.nthreads()) + 4
            while len(out) >= room:
                yield outcome(next(finished))
            try:
                sent = replace(job, base=replace(job.base, source=None), parcel=parcel(job))
            except DesignError as error:
                yield job.failure(str(error))
                continue
            future = client.submit(Job.run, sent, pure=False)
            out[future] = job
            finished.add(future)
        yield from map(outcome, finished)
    except (CancelledError, OSError, RuntimeError, ImportError, distributed.client.ClosedClientError) as error:
        raise MechcadError(f"the Dask cluster failed ({error!r}); run the sweep again to go on from here") from None

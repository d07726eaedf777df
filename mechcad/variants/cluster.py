"""Runs jobs on a Dask cluster. The design's files go out with each job, and its output comes back with it."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any, cast

from mechcad.errors import DesignError, MechcadError
from mechcad.variants.job import VariantJob
from mechcad.variants.local import WORKER_DIED
from mechcad.variants.outcome import VariantOutcome
from mechcad.variants.sources import FileBundle
from mechcad.version import __version__

_CONNECT_SECONDS = 10  # for the scheduler to answer
_FIRST_WORKER_SECONDS = 120  # for a worker to join it and be free
_JOBS_PER_WORKER = 4  # submitted at once: enough to keep it busy, and few enough to keep memory level
_JOBS_PER_RECOUNT = 16  # workers come and go, so they are counted again after this many jobs


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Gives a client of the scheduler, once its workers are known to have this version of mechcad."""
    try:
        import distributed
    except ImportError:
        raise MechcadError('--scheduler needs Dask; install it with: pip install "mechcad[dask]"') from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise DesignError(
            f"no Dask scheduler answers at {address!r} ({error}); give the address that `dask scheduler` prints",
            "scheduler",
        ) from None
    # The client's log would print tracebacks for a lost connection, which is reported here in words.
    log = logging.getLogger("distributed.client")
    was_disabled = log.disabled
    log.disabled = True
    try:
        with client:
            _check_worker_versions(client, address)
            yield client
    finally:
        log.disabled = was_disabled


def _check_worker_versions(client: Any, address: str) -> None:
    def installed_version() -> str | None:  # nested, so that its code is sent to a worker that cannot import it
        try:
            return str(import_module("mechcad").__version__)
        except ImportError:
            return None

    try:
        # A task makes an adaptive cluster start a worker.
        client.submit(installed_version, pure=False).result(timeout=_FIRST_WORKER_SECONDS)
    except TimeoutError:
        raise MechcadError(
            f"no worker was free in {_FIRST_WORKER_SECONDS} s; start one with: dask worker {address}"
        ) from None
    for worker, version in client.run(installed_version).items():
        if version != __version__:
            installed = "no mechcad" if version is None else f"mechcad {version}"
            raise MechcadError(f"the Dask worker {worker} has {installed}; install mechcad {__version__} there")


def run_on_cluster(
    client: Any, jobs: Iterable[VariantJob], pack_files: Callable[[VariantJob], FileBundle]
) -> Generator[VariantOutcome, None, None]:
    """Gives each job's outcome as it finishes."""
    import distributed

    submitted: dict[Any, VariantJob] = {}
    completed = distributed.as_completed(loop=client.loop)
    max_submitted = 0

    def collect(future: Any) -> VariantOutcome:
        job = submitted.pop(future)
        try:
            return cast("VariantOutcome", future.result())
        except distributed.KilledWorker:
            return job.failure(WORKER_DIED)

    try:
        for position, job in enumerate(jobs):
            if position % _JOBS_PER_RECOUNT == 0:
                max_submitted = _JOBS_PER_WORKER * (len(client.nthreads()) + 1)
            while len(submitted) >= max_submitted:
                yield collect(next(completed))
            try:
                remote_job = replace(job, base=replace(job.base, source=None), bundle=pack_files(job))
            except DesignError as error:
                yield job.failure(str(error))
                continue
            future = client.submit(VariantJob.run, remote_job, pure=False)
            submitted[future] = job
            completed.add(future)
        yield from map(collect, completed)
    except (CancelledError, OSError, RuntimeError, ImportError, distributed.client.ClosedClientError) as error:
        raise MechcadError(f"the Dask cluster failed ({error!r}); run the sweep again to resume it") from None

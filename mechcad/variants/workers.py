"""Who builds the variants: this machine's cores, or a Dask cluster."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager

from mechcad.errors import DesignError
from mechcad.variants.cluster import connected, run_on
from mechcad.variants.job import Job
from mechcad.variants.local import CRASHED, run_each, worker_count
from mechcad.variants.outcome import Outcome
from mechcad.variants.sources import Parcel

Run = Callable[[Sequence[Job]], Generator[Outcome, None, None]]
"""Gives the jobs' outcomes in the order in which they are finished. Closing it stops the work."""


@contextmanager
def workers(jobs: int | None, scheduler: str | None, parcel: Callable[[Job], Parcel]) -> Iterator[Run]:
    """Whatever is wrong with the workers is raised on entry, before any file is touched."""
    if scheduler is None:
        count = worker_count(jobs)
        yield lambda pending: run_each(Job.run, pending, count, lambda job: job.failure(CRASHED))
    elif jobs is not None:
        raise DesignError(
            "means nothing with a scheduler, whose workers are all used; leave one of the two out", "jobs"
        )
    else:
        with connected(scheduler) as client:
            yield lambda pending: run_on(client, pending, parcel)

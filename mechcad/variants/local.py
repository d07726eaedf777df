"""Runs work on this machine's cores, through joblib."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import TypeVar

import joblib

from mechcad.errors import DesignError

Work = TypeVar("Work")
Done = TypeVar("Done")

MOST_JOBS = 1024
CRASHED = "the worker's process died on this variant; it may have run out of memory"


def worker_count(jobs: int | None) -> int:
    """All cores by default. As in joblib, -1 is all of them too, and -2 all but one."""
    if jobs is not None and not (isinstance(jobs, int) and 0 < abs(jobs) <= MOST_JOBS):
        raise DesignError(f"must be from 1 to {MOST_JOBS}, not {jobs}; leave it out to use every core", "jobs")
    return jobs if jobs and jobs > 0 else max(1, int(joblib.cpu_count()) + 1 + (jobs or -1))


def run_each(
    run: Callable[[Work], Done], works: Sequence[Work], workers: int, crashed: Callable[[Work], Done]
) -> Iterator[Done]:
    """Results as they are finished. With one worker, all is done in this process.

    If a worker dies, each work that was under way is tried alone; one that kills its worker again is `crashed`.
    """
    if workers == 1:
        yield from map(run, works)
        return
    waiting, started = iter(range(len(works))), set[int]()
    workers = max(2, min(workers, len(works)))

    def attempt(positions: Iterable[int]) -> Iterator[Done]:
        def calls() -> Iterator[object]:
            for position in positions:
                started.add(position)
                yield joblib.delayed(_numbered)(run, works[position], position)

        with joblib.parallel_config("loky", inner_max_num_threads=1, initializer=_enlist, initargs=(os.getpid(),)):
            pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
        for position, done in pool(calls()):
            started.discard(position)
            yield done

    while works:
        try:
            yield from attempt(waiting)
            return
        except BrokenExecutor:
            for suspect in sorted(started):
                try:
                    yield from attempt([suspect])
                except BrokenExecutor:
                    started.discard(suspect)
                    yield crashed(works[suspect])


def _numbered(run: Callable[[Work], Done], work: Work, position: int) -> tuple[int, Done]:
    return position, run(work)


def _enlist(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and ends if its parent is killed."""

    def watch(first: int) -> None:
        while os.getppid() == first:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows a launcher may stand between the two, and a worker ends only when it has been idle for a while.
    threading.Thread(target=watch, args=(os.getppid() if os.name == "nt" else parent,), daemon=True).start()

"""Runs work on this machine's cores, through joblib."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from typing import TypeVar

import joblib

from mechcad.errors import DesignError
from mechcad.export.files import uninterrupted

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
) -> Generator[Done, None, None]:
    """Results as they are finished. With one worker, all is done in this process.

    If a worker dies, each work that was under way is tried alone; one that kills its worker again is `crashed`.
    """
    if workers == 1:
        yield from map(run, works)
        return
    waiting, started = iter(enumerate(works)), dict[int, Work]()
    workers = max(2, min(workers, len(works)))  # joblib would do one worker's share in this process
    while works:
        try:
            yield from _in_pool(run, waiting, workers, started)
            return
        except BrokenExecutor:
            for position, suspect in sorted(started.items()):
                try:
                    yield from _in_pool(run, [(position, suspect)], workers, {})
                except BrokenExecutor:
                    yield crashed(suspect)
            started.clear()


def _in_pool(
    run: Callable[[Work], Done], works: Iterable[tuple[int, Work]], workers: int, started: dict[int, Work]
) -> Iterator[Done]:
    """Keeps in `started` the works that have been handed out and have not come back."""

    def calls() -> Iterator[object]:
        for position, work in works:
            started[position] = work
            yield joblib.delayed(_numbered)(run, work, position)

    with ExitStack() as stack:
        with (
            uninterrupted(),
            _deaf_children(),
            joblib.parallel_config("loky", inner_max_num_threads=1, initializer=_enlist, initargs=(os.getpid(),)),
        ):
            results = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)(calls())
            stack.callback(_abandon, results)
        for position, done in results:
            del started[position]
            yield done


def _abandon(results: Generator[object, None, None]) -> None:
    with warnings.catch_warnings(action="ignore"):  # joblib remarks on the work that Ctrl-C wastes
        results.close()


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes that are started in the block never hear Ctrl-C, even before they are enlisted."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # it would lift the mask if it started later
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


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

"""Runs tasks on this machine's cores, through joblib."""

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
from numbers import Integral
from typing import TypeVar

import joblib

from mechcad.errors import DesignError
from mechcad.export.files import uninterrupted

Task = TypeVar("Task")
Returned = TypeVar("Returned")

WORKER_DIED = "the worker's process died on this variant; it may have run out of memory"

_MAX_WORKERS = 1024
_PARENT_POLL_SECONDS = 0.5


def worker_count(jobs: int | None) -> int:
    """How many processes to use: by default one for each core. As in joblib, so is -1, and -2 is one fewer."""
    if jobs is None:
        jobs = -1
    if not isinstance(jobs, int | Integral) or not 0 < abs(jobs) <= _MAX_WORKERS:
        raise DesignError(f"must be from 1 to {_MAX_WORKERS}, not {jobs}; leave it out to use every core", "jobs")
    if jobs > 0:
        return int(jobs)
    return max(1, int(joblib.cpu_count() + 1 + jobs))


def run_in_processes(
    run: Callable[[Task], Returned], tasks: Sequence[Task], workers: int, on_crash: Callable[[Task], Returned]
) -> Generator[Returned, None, None]:
    """Gives each task's result as it finishes. With one worker, all the tasks run in this process.

    If a worker dies, each task that was under way is run again alone. One that kills its worker again gets its result
    from `on_crash`.
    """
    if workers == 1 or not tasks:
        yield from map(run, tasks)
        return
    workers = max(2, min(workers, len(tasks)))  # joblib would run a pool of one in this process
    waiting = enumerate(tasks)
    while True:
        under_way: dict[int, Task] = {}
        try:
            yield from _run_in_pool(run, waiting, workers, under_way)
            return
        except BrokenExecutor:
            for position, task in sorted(under_way.items()):
                try:
                    yield from _run_in_pool(run, [(position, task)], workers, {})
                except BrokenExecutor:
                    yield on_crash(task)


def _run_in_pool(
    run: Callable[[Task], Returned], tasks: Iterable[tuple[int, Task]], workers: int, under_way: dict[int, Task]
) -> Iterator[Returned]:
    """Runs numbered tasks. Those that have been handed out and have not come back are kept in `under_way`."""

    def calls() -> Iterator[object]:
        for position, task in tasks:
            under_way[position] = task
            yield joblib.delayed(_run_numbered)(run, task, position)

    with ExitStack() as stack:
        with (
            uninterrupted(),
            _block_ctrl_c_in_children(),
            joblib.parallel_config("loky", inner_max_num_threads=1, initializer=_init_worker, initargs=(os.getpid(),)),
        ):
            results = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)(calls())
            stack.callback(_cancel_remaining, results)
        for position, result in results:
            del under_way[position]
            yield result


def _run_numbered(run: Callable[[Task], Returned], task: Task, position: int) -> tuple[int, Returned]:
    return position, run(task)


def _cancel_remaining(results: Generator[object, None, None]) -> None:
    with warnings.catch_warnings(action="ignore"):  # joblib warns of the work that Ctrl-C wastes
        results.close()


@contextmanager
def _block_ctrl_c_in_children() -> Iterator[None]:
    """Processes that are started in the block never receive Ctrl-C, even before `_init_worker` has run in them."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # it would unblock the signal if it started later
    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)


def _init_worker(parent_id: int) -> None:
    """Makes a worker leave Ctrl-C to its parent, and end if its parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "nt":
        # A launcher may stand between the two, so an orphaned worker ends only when it has been idle for a while.
        parent_id = os.getppid()
    threading.Thread(target=_exit_with_parent, args=(parent_id,), daemon=True).start()


def _exit_with_parent(parent_id: int) -> None:
    while os.getppid() == parent_id:
        time.sleep(_PARENT_POLL_SECONDS)
    os._exit(1)

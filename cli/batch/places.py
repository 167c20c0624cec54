"""Where tasks run: in processes here, or on a Dask cluster. Both outlive the loss of a worker."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ...engines.compute.jit import thread_count
from ...engines.errors import TexloomError
from .tasks import Task
from .work import FAILED, Outcome, perform

Done = tuple[Task, Outcome, bytes]
Place = Callable[[Sequence[Task]], Iterator[Done]]

_DIED = Outcome(FAILED, "Its process died, perhaps for lack of memory. Try fewer --workers")
_PATIENCE = 20  # seconds, for a cluster to answer


@contextmanager
def here(base: Path, workers: int) -> Iterator[Place]:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the workers, which already fill the cores
    pool = _Pool(base, workers)
    try:
        yield pool.run
    finally:
        pool.close()


class _Pool:
    def __init__(self, base: Path, workers: int) -> None:
        self._base, self._workers = base, workers
        self._executor: ProcessPoolExecutor | None = None

    def run(self, tasks: Sequence[Task]) -> Iterator[Done]:
        waiting = deque(tasks)
        while waiting:
            # One death takes all that were running with it. Alone, only the guilty dies again.
            for suspect in (
                yield from self._until_a_death(waiting, min(self._workers, len(tasks)))
            ):
                if (yield from self._until_a_death(deque([suspect]), 1)):
                    yield suspect, _DIED, b""

    def close(self) -> None:
        if self._executor:
            for child in multiprocessing.active_children():
                child.kill()
            self._executor.shutdown()
        self._executor = None

    def _until_a_death(
        self, waiting: deque[Task], at_once: int
    ) -> Generator[Done, None, list[Task]]:
        """Returns the tasks that were running then."""
        spawning = multiprocessing.get_context("spawn")
        self._executor = self._executor or ProcessPoolExecutor(self._workers, spawning, _settle_in)
        running: dict[Future[tuple[Outcome, bytes]], Task] = {}
        threads = max(1, thread_count() // at_once)
        try:
            while waiting or running:
                while waiting and len(running) < at_once:
                    future = self._executor.submit(perform, waiting[0], self._base, threads)
                    running[future] = waiting.popleft()
                # On Windows, Ctrl+C cannot end a wait that has no timeout.
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    outcome, thumbnail = future.result()
                    yield running.pop(future), outcome, thumbnail
        except BrokenProcessPool:
            self.close()
        return list(running.values())


def _settle_in() -> None:
    """A worker leaves Ctrl+C to its parent, and ends with it, however that ends."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def on_cluster(base: Path, address: str) -> Iterator[Place]:
    try:
        from distributed import Client
    except ImportError:
        raise TexloomError(
            "--scheduler needs Dask. In Texloom's folder, run: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE)
    except (OSError, ValueError):
        raise TexloomError(f"No Dask scheduler answers at {address}. Check the address") from None
    with client:
        yield partial(_run_on, client, base)


def _run_on(client: Any, base: Path, tasks: Sequence[Task]) -> Iterator[Done]:
    """Dask itself gives a lost worker's tasks to another."""
    from distributed import as_completed

    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except OSError:
        raise TexloomError("The cluster has no workers. Start one, and run this again") from None
    running = {client.submit(_Errand(task, base), pure=False): task for task in tasks}
    for future in as_completed(running):
        try:
            outcome, thumbnail = future.result()
        except Exception as error:
            why = f"The cluster could not run it ({type(error).__name__})"
            hint = "Its workers need this Texloom, and the same paths"
            outcome, thumbnail = Outcome(FAILED, f"{why}. {hint}"), b""
        yield running.pop(future), outcome, thumbnail


class _Errand:
    """Dask logs and shows a call's arguments, and a task may hold a password."""

    def __init__(self, task: Task, base: Path) -> None:
        self._task, self._base = task, base

    def __call__(self) -> tuple[Outcome, bytes]:
        return perform(self._task, self._base)

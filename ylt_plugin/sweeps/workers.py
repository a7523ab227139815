"""Where the points of a sweep run."""

import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any

from ..errors import InputError
from ..solvers.machine import usable_cores

MOST_WORKERS = 61  # Windows can wait for no more processes


def _serve_the_parent() -> None:
    """A worker ignores Ctrl-C, and ends when its parent does, however that comes about."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        wait([parent.sentinel])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _one_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _serve_the_parent)


class Workers(Executor):
    """Each process is a pool of its own, so one that dies costs only its point, and is replaced."""

    def __init__(self, count: int) -> None:
        self._threads, self._idle = ThreadPoolExecutor(count), queue.SimpleQueue[ProcessPoolExecutor]()
        for _ in range(count):
            self._idle.put(_one_process())

    def _run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        process = self._idle.get()
        try:
            return process.submit(function, *arguments).result()
        except BrokenProcessPool:
            process = _one_process()
            raise
        finally:
            self._idle.put(process)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future:
        return self._threads.submit(self._run, function, *arguments)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait, cancel_futures=cancel_futures)
        while not self._idle.empty():
            self._idle.get().shutdown(wait)


@contextmanager
def local_processes(workers: int | None) -> Iterator[Executor]:
    before, pool = set(multiprocessing.active_children()), Workers(min(workers or usable_cores(), MOST_WORKERS))
    try:
        yield pool
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in set(multiprocessing.active_children()) - before:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client

        client = Client(address, timeout=10)
    except ImportError:
        raise InputError("--dask needs the optional extra: pip install '.[dask]' in ylt's folder") from None
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)

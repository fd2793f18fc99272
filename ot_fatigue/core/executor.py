"""Parallel work, on one `Executor` of processes. `None` stands for this process alone."""

import os
import pickle
import signal
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeVar

import cloudpickle
from threadpoolctl import threadpool_limits

from ot_fatigue.core.errors import AnalysisError, InputError
from ot_fatigue.core.extras import load_extra
from ot_fatigue.core.numbers import whole
from ot_fatigue.core.progress import Progress

T = TypeVar("T")
R = TypeVar("R")

PATIENCE = 30.0
"""Seconds to wait for a Dask scheduler to answer, or for a cluster without workers to gain one."""

_TOKEN = uuid.uuid4().hex
_NO_THREADS = "OpenTURNS and OpenSees keep global state, so threads would give wrong numbers"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_busy = threading.Lock()


@contextmanager
def open_executor(
    jobs: int = 1, scheduler: str | None = None, executor: Executor | None = None
) -> Iterator[Executor | None]:
    """`jobs` local processes, the Dask cluster at `scheduler`, or the user's own executor, which is left running."""
    if (whole("jobs", jobs, 1) > 1) + (scheduler is not None) + (executor is not None) > 1:
        raise InputError("give only one of jobs, scheduler and executor: each says where the work runs.")
    if scheduler is not None:
        with _connect(scheduler) as client:
            yield checked(client.get_executor(pure=False))
    elif jobs > 1:
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(jobs, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD)
        try:
            yield pool
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise
        pool.shutdown()
    else:
        yield checked(executor)


def _connect(address: str) -> Any:
    distributed = load_extra("distributed", "dask", "a scheduler")
    try:
        return distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f'no Dask scheduler answers at "{address}" ({error}). Check the address.') from None


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    # On Windows a launcher stands between the two, and a process keeps its parent's id.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _dask_client(executor: Executor) -> Any:
    return getattr(executor, "_client", None) if type(executor).__module__.startswith("distributed") else None


def checked(executor: Executor | None) -> Executor | None:
    """The executor, if it is one of processes."""
    if executor is None:
        return None
    if not isinstance(executor, Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}. For Dask: get_executor().")
    if isinstance(executor, futures.ThreadPoolExecutor):
        raise InputError(f"{_NO_THREADS}. Use an executor of processes.")
    if (client := _dask_client(executor)) and max(client.nthreads().values(), default=1) > 1:
        raise InputError(f"{_NO_THREADS}. Start the Dask workers with --nthreads 1.")
    return executor


def shares_disk(executor: Executor | None) -> bool:
    """Whether the workers are known to see this process's files."""
    local = executor is None or isinstance(executor, futures.ProcessPoolExecutor)
    return local or type(executor).__module__.startswith("loky")


def one_thread() -> AbstractContextManager[object]:
    """Linear algebra rounds differently on several threads, so all work takes one, as it would in a worker."""
    return threadpool_limits(1, "blas")


def run_all(
    function: Callable[[T], R],
    tasks: Iterable[T],
    executor: Executor | None = None,
    progress: Progress | None = None,
    label: str = "",
) -> list[R]:
    """`function` of each task, in order: all of them or an error. The workers' warnings are raised again here."""
    work = list(tasks)
    report = progress or (lambda label, fraction: None)
    report(label, 0.0)
    results = []
    if checked(executor) is None or executor is None:
        with one_thread() if work else nullcontext():
            for task in work:
                results.append(function(task))
                report(label, len(results) / len(work))
        return results
    submitted: list[futures.Future[bytes]] = []
    try:
        for task in work:
            submitted.append(executor.submit(_call, (_TOKEN, os.getpid()), cloudpickle.dumps((function, task))))
        _wait(executor, submitted, lambda fraction: report(label, fraction))
    except Exception as error:
        if isinstance(error, futures.BrokenExecutor | futures.CancelledError) or type(error).__name__ == "KilledWorker":
            raise AnalysisError(
                "a worker process died or was lost, perhaps for want of memory, so there is no result. "
                "Run it again, with fewer jobs or more memory."
            ) from error
        raise
    finally:
        # loky fails on cancelled work when it is then shut down.
        if not type(executor).__module__.startswith("loky"):
            for future in submitted:
                future.cancel()
    for future in submitted:
        result, raised = pickle.loads(future.result())
        for message, category in raised:
            warnings.warn(message, category, stacklevel=2)
        results.append(result)
    return results


def _wait(executor: Executor, submitted: list[futures.Future[bytes]], report: Callable[[float], None]) -> None:
    pending, client, last_seen = set(submitted), _dask_client(executor), time.monotonic()
    while pending:
        done, pending = futures.wait(pending, timeout=1.0, return_when=futures.FIRST_COMPLETED)
        for future in done:
            future.result()
        if done:
            report(1 - len(pending) / len(submitted))
        if done or client is None or _has_workers(client):
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > PATIENCE:
            raise AnalysisError(f"the Dask cluster has had no worker for {PATIENCE:g} s. Start some, and run again.")


def _has_workers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except OSError:
        return False


def _call(caller: tuple[str, int], request: bytes) -> bytes:
    if caller == (_TOKEN, os.getpid()) or not _busy.acquire(blocking=False):
        raise InputError(f"{_NO_THREADS}. Use an executor of processes, each with one thread.")
    try:
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", UserWarning)
            function, task = pickle.loads(request)
            with one_thread():
                result = function(task)
            return cloudpickle.dumps((result, [(str(each.message), each.category) for each in raised]))
    finally:
        _busy.release()

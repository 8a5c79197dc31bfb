"""Workers on a Dask cluster. The task's text is sent to them, so they need no shared disk."""

from __future__ import annotations

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from slipcover_py.engine.database import Database, Recipe
from slipcover_py.errors import InputError, SetupError
from slipcover_py.parallel.jobs import Job, Outcome, load_quietly, run_job
from slipcover_py.parallel.pool import Pool, WorkerLost

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 30
_POLL_SECONDS = 0.2

# On a worker: the tasks that it has loaded, by the name of their run. A process has one Prolog.
_tasks: dict[str, Database] = {}
_turn = threading.Lock()


@contextmanager
def cluster_pool(address: str, recipe: Recipe) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise SetupError(
            "--scheduler needs Dask: install slipcover-py with the extra [cluster]"
        ) from None
    dask: Any = distributed
    logging.getLogger("distributed").setLevel(logging.ERROR)
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    run = f"slipcover-{uuid.uuid4().hex}"
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no worker") from None
        # A future, unlike scattered data, is made again if the worker that holds it is lost.
        sent = client.submit(_same, recipe, key=run)
        stop = dask.Event(run, client)
        try:
            yield Pool(
                [_Slot(dask, client, run, sent, stop, name) for name in client.nthreads()],
                works_too=False,
            )
        finally:
            with suppress(Exception):  # the result must not be lost to a cluster that has gone
                stop.set()
                client.run(_release, run, on_error="ignore")


class _Slot:
    """Keeps one of the cluster's processes busy."""

    def __init__(
        self, dask: Any, client: Any, run: str, recipe: Any, stop: Any, worker: str
    ) -> None:
        self._dask, self._client, self._run = dask, client, run
        self._recipe, self._stop, self._worker = recipe, stop, worker

    def prepare(self) -> None:
        """Dask starts its own workers, and each loads the task with its first job."""

    def run(self, job: Job, is_cancelled: Callable[[], bool]) -> Outcome:
        future = self._client.submit(
            _work,
            self._run,
            self._recipe,
            _Sealed(job),
            pure=False,
            workers=[self._worker],
            allow_other_workers=True,
        )
        while True:
            try:
                outcome: Outcome = future.result(timeout=_POLL_SECONDS)
                return outcome
            except TimeoutError:
                if is_cancelled():
                    self._stop.set()
            except (self._dask.KilledWorker, self._dask.CancelledError, OSError):
                raise WorkerLost from None
            except ImportError as error:
                raise SetupError(
                    f"every Dask worker needs slipcover-py installed ({error})"
                ) from None


class _Sealed:
    """Keeps Dask from taking a job, which is a tuple that starts with a function, for a call."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _same(recipe: Recipe) -> Recipe:
    return recipe


def _work(run: str, recipe: Recipe, sealed: _Sealed) -> Outcome:
    import distributed

    dask: Any = distributed
    stop, asked_at, is_set = dask.Event(run), 0.0, False
    worker = dask.get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def is_cancelled() -> bool:
        nonlocal asked_at, is_set
        if not is_set and time.monotonic() > asked_at + _POLL_SECONDS:
            # A client that is killed sets no event, but the scheduler cancels its tasks.
            asked_at, is_set = time.monotonic(), task.state == "cancelled" or stop.is_set()
        return is_set

    with _turn:
        if run not in _tasks:
            # One other run may share the worker. A run that died never releases its task.
            for stale in list(_tasks)[:-1]:
                _tasks.pop(stale).close()
            _tasks[run] = load_quietly(recipe)
        return run_job(_tasks[run], sealed.job, is_cancelled)


def _release(run: str) -> None:
    def release() -> None:
        with _turn:
            if run in _tasks:
                _tasks.pop(run).close()

    threading.Thread(target=release).start()  # this is called on the worker's event loop

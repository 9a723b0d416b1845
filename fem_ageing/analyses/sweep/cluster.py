"""Runs cases on a Dask scheduler."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any

from fem_ageing.analyses.sweep.case import Answer, Job, Status, code_checksum, evaluate, failure
from fem_ageing.foundation.errors import ComputationError, InputError

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_QUEUED = 32
"""Cases in flight for each worker."""


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client, once its scheduler has a worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("`scheduler=` needs Dask; install fem-ageing with its `cluster` extra") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"`scheduler=` {address}: no scheduler answers ({error}); check the address, such as tcp://127.0.0.1:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise ComputationError(
                f"the scheduler at {address} had no worker for {_WORKER_SECONDS} s; start some"
            ) from None
        yield client


def run_on_cluster(batches: Iterator[list[Job]], client: Any) -> Generator[tuple[int, Answer], None, None]:
    """Each case's index and answer, as they finish. A batch prefers one worker, whose memory holds its solves."""
    from distributed import KilledWorker, as_completed

    running, indices, turns = as_completed(loop=client.loop), dict[str, int](), count()
    workers = sorted(client.nthreads())

    def top_up() -> None:
        while len(indices) < _QUEUED * max(len(workers), 1) and (batch := next(batches, None)):
            if (turn := next(turns)) % (8 * len(workers) or 1) == 0:
                workers[:] = sorted(client.nthreads())
            where = (
                {"workers": [workers[turn % len(workers)]], "allow_other_workers": True}
                if workers and len(batch) > 1
                else {}
            )
            for index, study in batch:
                running.add(future := client.submit(evaluate, study, code_checksum(), pure=False, **where))
                indices[future.key] = index

    top_up()
    for future in running:
        try:
            answer = future.result()
        except KilledWorker:
            answer = failure(Status.CRASHED, "it killed each worker that tried it")
        except Exception as error:  # `evaluate` raises nothing, so that this is the cluster's own failure
            raise ComputationError(
                f"the cluster failed ({type(error).__name__}: {error}); the same command resumes"
            ) from None
        yield indices.pop(future.key), answer
        top_up()

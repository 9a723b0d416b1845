"""Runs cases in spawned processes, and survives their death.

A standard pool gives up all its work when one process dies, and cannot say which case killed it.
"""

import multiprocessing
import os
import pickle
import signal
import threading
from collections import Counter, deque
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any

from fem_ageing.analyses.sweep.case import Answer, Job, Status, evaluate, failure
from fem_ageing.foundation.errors import ComputationError


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(pipe: Connection) -> None:
    """Say that we are ready, and then answer each case of each batch."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        pipe.send(None)
        while True:
            for packed in pipe.recv():
                try:
                    study = pickle.loads(packed)
                except (AttributeError, ImportError) as error:
                    pipe.send(
                        failure(
                            Status.FAILED,
                            f"a worker cannot import the law ({error}); define it in a module, or use workers=0",
                        )
                    )
                else:
                    pipe.send(evaluate(study))
    except (EOFError, OSError):
        return


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile never sees Ctrl-C, and so prints no traceback; we stop it ourselves."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker:
    def __init__(self, batch: list[Job]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.jobs, self.ready = deque(batch), False
        with _interrupts_held():
            self.process.start()
        theirs.close()

    def send(self) -> None:
        try:
            packed = [pickle.dumps(study) for _, study in self.jobs]
        except (pickle.PicklingError, AttributeError) as error:
            raise ComputationError(
                f"a case cannot be sent to a worker ({error}); define its law in a module, or use workers=0"
            ) from None
        try:
            self.pipe.send(packed)
        except OSError:
            return  # it has died, which the next read shows

    def stop(self) -> str:
        """Returns how it ended."""
        self.process.kill()
        self.process.join()
        self.pipe.close()
        code = self.process.exitcode or 0
        return f"signal {signal.Signals(-code).name}" if code < 0 else f"exit status {code}"


def run_in_processes(batches: Iterator[list[Job]], count: int) -> Generator[tuple[int, Answer], None, None]:
    """Each case's index and answer, as they finish. A case whose worker dies is tried once more."""
    workers: dict[Any, _Worker] = {}
    deaths, false_starts = Counter[int](), 0

    def start(batch: list[Job] | None) -> None:
        if batch:
            worker = _Worker(batch)
            workers[worker.pipe] = worker

    try:
        for _ in range(count):
            start(next(batches, None))
        while workers:
            for pipe in wait(list(workers)):
                worker = workers[pipe]
                try:
                    answer = worker.pipe.recv()
                except (EOFError, OSError):
                    worker.process.join(5)
                    ending = workers.pop(pipe).stop()
                    if not worker.ready and (false_starts := false_starts + 1) > count + 1:
                        raise ComputationError(
                            f"workers die as they start ({ending}). In a script, call sweep under "
                            '`if __name__ == "__main__":`, or use workers=0'
                        ) from None
                    deaths[worker.jobs[0][0]] += worker.ready
                    if deaths[worker.jobs[0][0]] > 1:
                        yield worker.jobs.popleft()[0], failure(Status.CRASHED, f"its worker died twice, with {ending}")
                    start(list(worker.jobs) or next(batches, None))
                    continue
                if worker.ready:
                    yield worker.jobs.popleft()[0], answer
                if not (worker.ready and worker.jobs):
                    worker.jobs, worker.ready = worker.jobs or deque(next(batches, ())), True
                    worker.send() if worker.jobs else workers.pop(pipe).stop()
    finally:
        for worker in workers.values():
            worker.stop()

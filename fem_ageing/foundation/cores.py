"""Shares independent tasks among the processor's cores, by forking. The results do not depend on whether it does."""

import os
import pickle
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import IO, NoReturn, TypeVar

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_MOST_PROCESSES, _MOST_TASKS = 4, 2000
"""A pipe holds the numbers of that many tasks without blocking."""


class _Allowed:
    processes = 1


def allow_forking() -> None:
    """For the command, which owns its process. A caller's threads and open files might not survive a fork."""
    if sys.platform == "linux":
        _Allowed.processes = min(len(os.sched_getaffinity(0)), _MOST_PROCESSES)


def is_helper() -> bool:
    return _Allowed.processes == 0


def _taken(queue: int) -> Iterator[int]:
    while number := os.read(queue, 2):
        yield int.from_bytes(number, "little")


def _help(work: Callable[[_Task], _Answer], tasks: Sequence[_Task], queue: int, file: IO[bytes]) -> NoReturn:
    """A task that fails here is left to the first process, which then raises its error."""
    _Allowed.processes, parent = 0, os.getppid()
    try:
        for index in _taken(queue):
            if os.getppid() != parent:
                break
            file.write(pickle.dumps((index, work(tasks[index]))))
            file.flush()
    finally:
        os._exit(0)


def _stop(helper: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):
        if not os.waitpid(helper, os.WNOHANG)[0]:
            os.kill(helper, signal.SIGKILL)
            os.waitpid(helper, 0)


def _shared(
    work: Callable[[_Task], _Answer], tasks: Sequence[_Task], done: Callable[[float], None], found: dict[int, _Answer]
) -> None:
    with ExitStack() as stack:
        processes, _Allowed.processes = _Allowed.processes, 1
        stack.callback(setattr, _Allowed, "processes", processes)
        queue, filling = os.pipe()
        stack.callback(os.close, queue)
        os.write(filling, b"".join(index.to_bytes(2, "little") for index in range(len(tasks))))
        os.close(filling)
        helpers = {}
        for _ in range(min(processes, len(tasks)) - 1):
            file = stack.enter_context(tempfile.TemporaryFile())
            with warnings.catch_warnings(action="ignore"):  # the only other thread draws the progress bar
                helper = os.fork()
            if not helper:
                _help(work, tasks, queue, file)
            helpers[helper] = file
            stack.callback(_stop, helper)
        for index in _taken(queue):
            done(index / len(tasks))
            found[index] = work(tasks[index])
        for helper, file in helpers.items():
            os.waitpid(helper, 0)
            file.seek(0)
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    index, found[index] = pickle.load(file)


def on_all_cores(
    work: Callable[[_Task], _Answer], tasks: Sequence[_Task], done: Callable[[float], None] = lambda _: None
) -> list[_Answer]:
    """The answer to each task, in their order. `done` gets the share of the tasks that have been started."""
    found: dict[int, _Answer] = {}
    if _Allowed.processes > 1 and 1 < len(tasks) <= _MOST_TASKS:
        with suppress(OSError):  # no room for a process or a file: what is left is done here
            _shared(work, tasks, done, found)
    for index in (each for each in range(len(tasks)) if each not in found):
        done(len(found) / len(tasks))
        found[index] = work(tasks[index])
    return [found[index] for index in range(len(tasks))]

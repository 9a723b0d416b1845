import os
import time

import pytest

from fem_ageing.foundation import cores

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


@pytest.fixture(autouse=True)
def _two_processes(monkeypatch):
    monkeypatch.setattr(cores._Allowed, "processes", 2)


def slow_square(number):
    time.sleep(0.02)
    return number**2, os.getpid()


def test_answers_keep_their_order_and_come_from_both_processes():
    squares, processes = zip(*cores.on_all_cores(slow_square, range(20)), strict=True)
    assert (squares, len(set(processes))) == (tuple(each**2 for each in range(20)), 2)
    assert cores._Allowed.processes == 2


def test_what_a_helper_loses_is_done_again_and_an_error_is_raised():
    first = os.getpid()
    assert cores.on_all_cores(lambda k: slow_square(k)[0] if os.getpid() == first else os._exit(9), range(5)) == [
        0,
        1,
        4,
        9,
        16,
    ]
    with pytest.raises(ZeroDivisionError):
        cores.on_all_cores(lambda k: 1 / (slow_square(k)[0] - 1), range(5))

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from intervals.interrupts import answer_interrupts, interrupts_put_off


def test_ctrl_c_waits_for_the_outermost_block_and_stays_in_the_main_thread():
    steps = []

    def work():
        with interrupts_put_off():
            with interrupts_put_off():
                signal.raise_signal(signal.SIGINT)
            with ThreadPoolExecutor(1) as pool:
                steps.append(pool.submit(answer_interrupts).exception())

    with pytest.raises(KeyboardInterrupt):
        work()
    assert steps == [None]


def test_another_handler_gets_each_ctrl_c_and_is_put_back():
    received = []
    earlier = signal.signal(signal.SIGINT, lambda number, _: received.append(number))
    try:
        with interrupts_put_off():
            signal.raise_signal(signal.SIGINT)
            signal.raise_signal(signal.SIGINT)
            assert received == []
        signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert received == [signal.SIGINT] * 3

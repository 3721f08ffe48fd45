import time

from intervals.jit.clock import Clock


def test_the_clock_leaves_out_nested_stops_once(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    clock = Clock()
    with clock.stopped():
        now[0] += 5
        with clock.stopped():
            now[0] += 7
        assert clock() == 100
    now[0] += 1
    assert clock() == 101

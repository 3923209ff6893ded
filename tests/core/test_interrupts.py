"""Ctrl-C gets through long work: no stretch of it is deaf to signals."""

import os
import signal
import threading

import numpy as np
import pytest
from scipy import stats

import anyseries as ans
from catalogue import model_named

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs interval timers")


def interrupt(work, *, after=0.2):
    """Runs `work`, and interrupts it once the process has used `after` seconds of processor."""
    handler = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, after)
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", ["ARTA-3", "GBAR", "CopulaChain-Student", "MultiSPARTA"])
def test_a_sample_stops_part_way(name, workers):
    """The end of each thread's path must never be written. Pages that are not cost nothing."""
    model = model_named(name)
    out = np.zeros((2, 10**8 // (model._sites or 1), *model._step_shape))
    model.sample(1)
    interrupt(lambda: model.sample(out.shape[1], paths=2, out=out, workers=workers), after=0.03)
    assert out[0, :100].any()
    assert not out[:, -100:].any()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_fit_stops_and_leaves_no_thread_behind(workers):
    panel = ans.ARTA(stats.gamma(2), [0.95]).sample(1500, paths=40, rng=1)
    before = threading.active_count()
    interrupt(lambda: ans.Nonstationary.fit(panel, workers=workers), after=1.5)
    assert threading.active_count() == before

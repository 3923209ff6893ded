"""The longest that Ctrl-C would have to wait, at any moment of some long pieces of work."""

import signal
import time
import warnings

import numpy as np
from harness import duration, heading
from scipy import stats

import anyseries as ans

LONGEST = 6.0  # seconds of each


def longest_deafness(work):
    """Rings a signal every 10 ms, and returns the longest gap between two that were heard."""
    heard = [time.perf_counter()]

    def hear(*_):
        heard.append(time.perf_counter())
        if heard[-1] > heard[0] + LONGEST:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, hear)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        work()
    except KeyboardInterrupt:
        pass
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return np.diff([*heard, time.perf_counter()]).max()


def main():
    heading("Ctrl-C: the longest wait (target 0.5 s)")
    arta = ans.ARTA(stats.gamma(2), [0.9])
    long = ans.LongMemory(stats.gamma(2), ans.acf.Hurst(0.8))
    x, panel = arta.sample(10**6, rng=1), arta.sample(1000, paths=50, rng=1)
    sites = arta.sample(100, paths=1200, rng=1)
    works = {
        "ARTA.sample, 1e8 values": lambda: arta.sample(10**8),
        "the same on 2 workers": lambda: arta.sample(10**7, paths=10, workers=2),
        "LongMemory.sample, 2e6 steps": lambda: long.sample(2 * 10**6, paths=4),
        "SPARTA.fit, 1e6 values": lambda: ans.SPARTA.fit(x, period=12, marginal="auto"),
        "CopulaChain.fit, 1e6 values": lambda: ans.CopulaChain.fit(x),
        "MultiSPARTA.fit, 100 sites": lambda: ans.MultiSPARTA.fit(sites, period=12),
        "Nonstationary.fit, 1,000 steps, 2 workers": lambda: ans.Nonstationary.fit(
            panel, workers=2
        ),
    }
    with warnings.catch_warnings(action="ignore", category=ans.RepairWarning):
        for name, work in works.items():
            print(f"{name:<44}{duration(longest_deafness(work)):>9}", flush=True)

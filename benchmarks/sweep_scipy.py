"""Compiles every family of scipy.stats, and checks each map against the family's own functions.

    python benchmarks/sweep_scipy.py [family ...]

The parameters are those of SciPy's own tests. Each case runs in its own process, with a limit on
its processor time, so this needs a POSIX system.
"""

import collections
import multiprocessing
import resource
import sys
import time
import warnings
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import anyseries as ans

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import promise

SECONDS = 60


def examine(dist: Any, pipe: Connection) -> None:
    """Send a verdict after compiling `dist`, and a better one after checking the map."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    start = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            marginal = ans.Marginal(dist)
        except ValueError as error:
            pipe.send(("refused", time.process_time() - start, str(error)))
            return
    seconds = time.process_time() - start
    note = " ".join([f"{len(marginal._table.pieces)} pieces", *(str(w.message) for w in caught)])
    pipe.send(("unchecked", seconds, note))

    x = marginal.from_normal(promise.SCORES)
    low, high = dist.support()
    if not (np.isfinite(x) & (low <= x) & (x <= high)).all():
        pipe.send(("OUTSIDE", seconds, note))
        return
    if dist.dist.name == "vonmises":  # one turn of the circle
        dist = stats.vonmises_line(*dist.args)
    z = promise.unconfirmed(dist, promise.SCORES, x)
    if z.size:
        lowest, highest = z[z <= 0].max(initial=-8), z[z > 0].min(initial=8)
        note += f"; confirmed from {lowest:.1f} to {highest:.1f}, but not at {z.size} scores"
    pipe.send(("partly" if z.size else "meets", seconds, note))


def main() -> None:
    """Print a line for each case, and then the totals."""
    context = multiprocessing.get_context("fork")
    ans.Marginal(stats.norm()).from_normal(0)  # so that no case pays for an import
    totals: collections.Counter[str] = collections.Counter()
    for name, shapes in distcont + distdiscrete:
        if not isinstance(name, str) or (sys.argv[1:] and name not in sys.argv[1:]):
            continue
        receiver, sender = context.Pipe(duplex=False)
        process = context.Process(target=examine, args=(getattr(stats, name)(*shapes), sender))
        process.start()
        process.join()
        verdict, seconds, note = "UNFINISHED", np.nan, ""
        while receiver.poll():
            verdict, seconds, note = receiver.recv()
        totals[verdict] += 1
        print(f"{name:22}{verdict:11}{1000 * seconds:8.1f} ms  {note}", flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in totals.most_common()))


if __name__ == "__main__":
    main()

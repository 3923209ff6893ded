"""How long do customers wait, if one slow service tends to follow another?

One server is busy 80% of the time. Arrivals are Poisson, and every service time is exponential
with mean 1; only their dependence changes. Needs `pip install "anyseries[plot]"`.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import anyseries as ans

LOAD, CUSTOMERS = 0.8, 1_000_000
SERVICES = {
    "independent": ans.EAR(0),
    "dependent, PREAR(0.5)": ans.PREAR(0.5),
    "dependent, PREAR(0.75)": ans.PREAR(0.75),
}


def waiting_times(services, gaps):
    """Lindley's recursion, W' = max(0, W + service - gap), as a walk above its lowest point."""
    walk = np.r_[0, np.cumsum(services - gaps)]
    return walk - np.minimum.accumulate(walk)


def main(folder):
    rng = np.random.default_rng(1)
    gaps = rng.exponential(1 / LOAD, CUSTOMERS)
    times = np.linspace(0, 80, 161)
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")

    print(f"{'service times':<26}{'lag 1':>7}{'mean wait':>11}{'99% wait':>10}")
    for name, model in SERVICES.items():
        waits = np.sort(waiting_times(model.sample(CUSTOMERS, rng=rng), gaps))
        tail = np.quantile(waits, 0.99)
        print(f"{name:<26}{model.acf(1)[1]:>7.2f}{waits.mean():>11.2f}{tail:>10.1f}")
        axes.semilogy(times, 1 - np.searchsorted(waits, times, "right") / len(waits), label=name)
    mean, tail = LOAD / (1 - LOAD), np.log(100 * LOAD) / (1 - LOAD)
    print(f"{'M/M/1 theory':<26}{0:>7.2f}{mean:>11.2f}{tail:>10.1f}")

    axes.semilogy(times, LOAD * np.exp((LOAD - 1) * times), "k:", label="M/M/1 theory")
    axes.set(xlabel="wait, in mean service times", ylabel="share who wait longer")
    axes.set(xlim=(0, 80), ylim=(1e-3, 1))
    axes.legend()
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "queue_waiting.png", dpi=100)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))

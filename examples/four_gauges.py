"""Simulate four gauges of the Delaware basin at once, and check them against the record.

Needs pandas and Matplotlib. The figure goes to the folder given, or to this one.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import anyseries as ans

RECORD = Path(__file__).parent / "data" / "flow_monthly_delaware.csv"
GAUGES = ["Port Jervis", "Montague", "Flat Brook", "Trenton"]


def correlations(flows):
    """[lag, month, i, j]: gauge i in that month with gauge j `lag` months before."""
    both = pd.concat([flows, flows.shift()], axis=1, ignore_index=True)
    matrices = np.array([month.corr() for _, month in both.groupby(flows.index.month)])
    return np.array([matrices[:, :4, :4], matrices[:, :4, 4:]])


def all_low(flows, thresholds):
    """The share of Septembers in which every gauge is under its threshold."""
    return (flows[flows.index.month == 9] < thresholds).all(axis=1).mean()


def main(folder):
    record = pd.read_csv(RECORD, index_col="date", parse_dates=True).set_axis(GAUGES, axis=1)
    model = ans.MultiSPARTA.fit(record)
    simulated = model.sample_frame(12 * 7000, start="2025-01", rng=1)
    observed, delivered = correlations(record), correlations(simulated)
    print(f"Largest change in a correlation, to reach a model that exists: {model.repair_size:.4f}")
    print(f"Largest difference in 7,000 simulated years: {np.abs(delivered - observed).max():.4f}")

    low = record[record.index.month == 9].quantile(0.25)
    print("Septembers with all four gauges in their lowest quarter:")
    print(
        f"  record {all_low(record, low):.1%}, simulation {all_low(simulated, low):.1%}, ", end=""
    )
    print(f"independent gauges {0.25**4:.1%}")

    figure, axes = plt.subplot_mosaic(
        "AC;BC", figsize=(10, 4.4), width_ratios=[3, 2], layout="constrained"
    )
    for key, title, flows in ("A", "Record", record[-96:]), ("B", "Simulation", simulated[:96]):
        axes[key].semilogy(flows, label=GAUGES, linewidth=1)
        axes[key].set(title=title, ylabel="flow, m³/s", ylim=(0.2, 2000))
    figure.legend(handles=axes["A"].lines, loc="outside lower left", ncols=4, frameon=False)
    axes["C"].axline((0, 0), slope=1, color="0.7", linewidth=1, zorder=0)
    for lag, colour in enumerate(["black", "tab:purple"]):
        axes["C"].scatter(observed[lag], delivered[lag], 8, colour, label=f"lag {lag}")
    axes["C"].set(title="Correlations, by month and pair", xlabel="record", ylabel="simulation")
    axes["C"].legend(frameon=False)
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "four_gauges.png", dpi=80)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))

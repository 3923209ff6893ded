"""Reduce an ensemble that is several times larger than the memory of all the workers together.

The question: how dry is the driest year of a century at Port Jervis?
Needs `pip install xarray "dask[array,distributed]"`.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import anyseries as ans

RECORD = Path(__file__).parent / "data" / "flow_monthly_delaware.csv"
WORKERS, MEMORY_LIMIT = 2, 400e6
CENTURIES = 300_000


def driest_year(flows):
    """The lowest mean of a calendar year in each path, which is a row of `flows`."""
    return flows.reshape(len(flows), -1, 12).mean(axis=2).min(axis=1)


def main():
    flow = pd.read_csv(RECORD, index_col="date", parse_dates=True)["USGS-01434000"]
    model = ans.SPARTA.fit(flow, marginal="lognormal")
    ensemble = model.sample_xarray(1200, start="2025-01", paths=CENTURIES, rng=1, chunks=2000)
    memory = WORKERS * MEMORY_LIMIT
    print(
        f"{ensemble.nbytes / 1e9:.1f} GB of flows, {ensemble.nbytes / memory:.1f} times the "
        f"{memory / 1e9:.1f} GB that the workers may use"
    )
    cluster = LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        memory_limit=MEMORY_LIMIT,
        host="127.0.0.1",
        dashboard_address=None,
    )
    with cluster, Client(cluster):
        driest = ensemble.data.map_blocks(driest_year, drop_axis=1, dtype=float).compute()

    low, median, high = np.quantile(driest, [0.05, 0.5, 0.95])
    print(f"Driest year of a century: {median:.1f} m3/s (90% from {low:.1f} to {high:.1f})")
    print(f"Driest year of the record: {flow.groupby(flow.index.year).mean().min():.1f} m3/s")
    local = driest_year(model.sample(1200, paths=range(CENTURIES - 5, CENTURIES), rng=1))
    print("The last five paths, drawn here, give the same:", np.array_equal(local, driest[-5:]))


if __name__ == "__main__":
    main()

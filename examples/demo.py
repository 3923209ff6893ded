"""Fit SPARTA to the Delaware River at Port Jervis, simulate 10,000 years, and check them.

Needs `pip install pandas matplotlib`. The figure goes to the folder given as an argument,
or to ./figures.
"""

import sys
from pathlib import Path

import pandas as pd

import anyseries as ans

RECORD = Path(__file__).parent / "data" / "flow_monthly_delaware.csv"
YEARS = 10_000
STATISTICS = ["mean", "standard deviation", "skewness", "lag-1 correlation"]


def print_by_month(table):
    print("   " + "".join(f"{name:>23}" for name in STATISTICS))
    print("   " + f"{'observed':>13}{'simulated':>10}" * len(STATISTICS))
    for month in table.loc["mean"].index:
        rows = (table.loc[name].loc[month] for name in STATISTICS)
        print(month + "".join(f"{row.observed:13.2f}{row.simulated:10.2f}" for row in rows))


def main(folder):
    flows = pd.read_csv(RECORD, index_col="date", parse_dates=True)
    flow = flows["USGS-01434000"].rename("Delaware River at Port Jervis, monthly flow in m³/s")

    model = ans.SPARTA.fit(flow)
    report = ans.compare(flow, model.sample(12 * YEARS, rng=2025))

    print(f"Port Jervis, m3/s: {len(flow) // 12} years observed, {YEARS:,} simulated\n")
    print_by_month(report.table)
    outside = sum(report.flagged.get(name, 0) for name in STATISTICS)
    print(f"\nOutside the 95% band of records of that length: {outside} of {12 * len(STATISTICS)}.")
    print("Flagged among the statistics that the model was not fitted to:")
    print("\n".join(f"  {name}" for name in report.flagged if name not in STATISTICS))

    folder.mkdir(parents=True, exist_ok=True)
    report.plot().savefig(folder / "demo.png", dpi=100)
    print(f"\nFigure: {folder / 'demo.png'}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "figures"))

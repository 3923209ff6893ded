"""A filter that starts at once: `python service_times.py 5` prints five dependent service times.

It loads NumPy and one model, and neither SciPy, pandas nor Matplotlib.
"""

import sys

import anyseries as ans

count = int(sys.argv[1]) if len(sys.argv) > 1 else 5
print(*ans.NEAR(0.9, 0.8).sample(count, rng=1), sep="\n")

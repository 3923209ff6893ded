"""A queue in C, at 80% load, whose exponential service times are more and more correlated."""

import lindley

import anyseries as ans

for rho in 0, 0.5, 0.75:
    gaps = ans.EAR(0, rate=0.8).stream(rng=1)
    services = ans.EAR(rho).stream(rng=2)
    wait = lindley.mean_wait(gaps.capsule, services.capsule, 2_000_000)
    print(f"lag-1 correlation {rho:.2f}: mean wait {wait:.2f}")

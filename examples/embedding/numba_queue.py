"""A discrete-event queue in Numba that draws one service time at a time. Needs numba."""

import numba
import numpy as np
from scipy import stats

import anyseries as ans


@numba.njit(nogil=True)
def mean_wait(next_double, gaps, services, servers, customers):
    """The mean wait in one line before several servers. `gaps` and `services` are streams."""
    now = area = 0.0  # the area under the length of the line is the sum of all the waits
    arrival = next_double(gaps)
    finish = np.full(servers, np.inf)  # infinite while a server is idle
    arrived = served = 0
    while served < customers:
        server = np.argmin(finish)
        event = min(arrival, finish[server])
        area += (arrived - served) * (event - now)
        now = event
        if arrival < finish[server]:
            arrived += 1
            arrival = now + next_double(gaps) if arrived < customers else np.inf
        else:
            finish[server] = np.inf
        idle = np.argmax(finish)
        if served < arrived and finish[idle] == np.inf:
            finish[idle] = now + next_double(services)
            served += 1
    return area / customers


def simulate(arrivals, service, servers, customers):
    gaps = arrivals.stream(rng=1).ctypes  # these two keep their streams alive
    services = service.stream(rng=2).ctypes
    return mean_wait(
        gaps.next_double, gaps.state_address, services.state_address, servers, customers
    )


if __name__ == "__main__":
    for rho in 0, 0.5, 0.75:
        service = ans.ARTA(stats.gamma(2, scale=1.2), [rho])
        wait = simulate(ans.EAR(0), service, servers=3, customers=1_000_000)
        print(f"three servers at 80% load, lag-1 correlation {rho:.2f}: mean wait {wait:.2f}")

"""Copula chains, beside a Numba loop and beside pyvinecopulib."""

import math

import numba
import numpy as np
import pyvinecopulib as pv
from harness import heading, race
from scipy import special, stats

import anyseries as ans
from anyseries.copulas import Clayton, Frank, Gaussian, Gumbel, Joe, Student

STEPS = 4_000_000
PATHS, OUR_STEPS, THEIR_STEPS = 1000, 1000, 50


@numba.njit
def frank_loop(generator: np.random.Generator, theta: float, n: int) -> np.ndarray:
    """The chain in a = exp(-theta u), which keeps the logarithm off the serial path."""
    u, far = np.empty(n), math.exp(-theta)
    a = math.exp(-theta * generator.random())
    for t in range(n):
        u[t] = -math.log(a) / theta
        p = generator.random()
        a = (p * far + (1 - p) * a) / (p + (1 - p) * a)
    return u


def vine_chain(peer: pv.Bicop, generator: np.random.Generator) -> np.ndarray:
    """All the paths together, with one call of hinv1 for each step."""
    u = generator.random((THEIR_STEPS + 1, PATHS))
    for t in range(1, len(u)):
        u[t] = peer.hinv1(u[t - 1 : t + 1].T)
    return u


def main() -> None:
    generator = np.random.default_rng(1)
    heading("Copula chains")
    frank = ans.CopulaChain(Frank(5), stats.norm())
    race(
        "Frank(5), normal marginal, one path",
        lambda: frank.sample(STEPS, rng=generator),
        "Numba loop and ndtri",
        lambda: special.ndtri(frank_loop(generator, 5.0, STEPS)),
        values=STEPS,
        target=4,
    )
    for name, copula, parameters in [
        ("Gaussian(0.7)", Gaussian(0.7), [0.7]),
        ("Student(0.7, 4)", Student(0.7, 4), [0.7, 4]),
        ("Frank(5)", Frank(5), [5]),
        ("Clayton(2)", Clayton(2), [2]),
        ("Clayton(20)", Clayton(20), [20]),
        ("Clayton(2) at 90 degrees", Clayton(2).rotated(90), [2]),
        ("Gumbel(2)", Gumbel(2), [2]),
        ("Joe(2)", Joe(2), [2]),
    ]:
        model = ans.CopulaChain(copula)
        peer = pv.Bicop(
            family=getattr(pv.BicopFamily, type(copula).__name__.lower()),
            rotation=copula.rotation,
            parameters=np.array(parameters, float)[:, None],
        )
        race(
            f"{name}, 1,000 paths",
            lambda model=model: model.sample(OUR_STEPS, paths=PATHS, rng=generator),
            "pyvinecopulib hinv1",
            lambda peer=peer: vine_chain(peer, generator),
            values=(PATHS * OUR_STEPS, PATHS * THEIR_STEPS),
            target=1,
        )
    motion = ans.BrownianCopula(np.arange(1, OUR_STEPS + 1))
    race(
        "Brownian motion, 1,000 paths",
        lambda: motion.sample(paths=PATHS, rng=generator),
        "NumPy normals and cumsum",
        lambda: generator.standard_normal((PATHS, OUR_STEPS)).cumsum(axis=1),
        values=PATHS * OUR_STEPS,
    )


if __name__ == "__main__":
    main()

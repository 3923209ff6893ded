"""ARMA(2, 1) against statsmodels, which is given NumPy's fastest generator and no burn-in."""

import numpy as np
from harness import VALUES, heading, race
from scipy import stats
from statsmodels.tsa.arima_process import arma_generate_sample

import anyseries as ans

AR, MA = [0.5, 0.3], [0.4]
PEER = "arma_generate_sample"


def main() -> None:
    heading("ARMA(2, 1), for each value")
    rng = np.random.default_rng(1)
    ar, ma = np.r_[1, -np.array(AR)], np.r_[1, MA]

    def student(size: int | tuple[int, ...]) -> np.ndarray:
        return rng.standard_t(5, size)

    normal, heavy = ans.ARMA(AR, MA), ans.ARMA(AR, MA, shocks=stats.t(5))
    for name, model, draw in (("normal", normal, rng.standard_normal), ("t(5)", heavy, student)):
        race(
            f"{name} shocks, one path",
            lambda model=model: model.sample(VALUES, rng=rng),
            PEER,
            lambda draw=draw: arma_generate_sample(ar, ma, VALUES, distrvs=draw),
            target=4,
        )

    # Here the peer needs a burn-in, and is given the least that leaves out 1e-4 of the variance.
    paths, steps, burn_in = 40_000, 50, normal.induction_period(1e-4)
    adjusted = ans.ARMA(AR, MA, shocks=heavy.shocks, start="adjusted")
    for name, model, draw in (
        ("normal shocks", normal, rng.standard_normal),
        ("t(5), random shock", heavy, student),
        ("t(5), adjusted", adjusted, student),
    ):
        race(
            f"{name}, paths of {steps} steps",
            lambda model=model: model.sample(steps, paths=paths, rng=rng),
            f"the same, burn-in {burn_in}",
            lambda draw=draw: arma_generate_sample(
                ar, ma, (paths, steps), distrvs=draw, axis=1, burnin=burn_in
            ),
            values=paths * steps,
        )


if __name__ == "__main__":
    main()

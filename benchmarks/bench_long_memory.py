"""LongMemory beside the same method in plain NumPy and SciPy."""

import numpy as np
from harness import duration, heading, medians, race
from scipy import fft, special, stats

import anyseries as ans

GAMMA, HURST = stats.gamma(2), ans.acf.Hurst(0.8)


def at_length(n: int) -> None:
    rng, marginal = np.random.default_rng(1), ans.Marginal(GAMMA)
    model = ans.LongMemory(marginal, HURST)
    amplitudes = np.sqrt(fft.dct(model.equivalent(np.arange(n + 1)), type=1) * n)
    amplitudes[[0, -1]] *= np.sqrt(2)

    def scores() -> np.ndarray:
        """Davies and Harte's method, with its spectrum found beforehand."""
        return fft.irfft(amplitudes * rng.standard_normal(2 * n + 2).view(complex))[:n]

    def ours() -> np.ndarray:
        return model.sample(n, rng=rng)

    name = f"{n:,} steps, gamma(2)"
    race(name, ours, "NumPy FFT, normal marginal", scores, values=n)
    race(
        name,
        ours,
        "the same, and gamma.ppf",
        lambda: GAMMA.ppf(special.ndtr(scores())),
        values=n,
        rounds=1,
    )
    record = ours()
    first, fit = medians(
        lambda: ans.LongMemory(marginal, HURST).sample(n, rng=rng),
        lambda: ans.LongMemory.fit(record, marginal=marginal),
        rounds=1,
    )
    print(f"{'  a new model and its first path, in all':<44}{duration(first):>9}")
    print(f"{'  a fit of H to one path, in all':<44}{duration(fit):>9}")


def main() -> None:
    heading("Long memory, Hurst(0.8), per value")
    for n in (100_000, 1_000_000):
        at_length(n)

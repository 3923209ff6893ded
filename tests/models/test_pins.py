"""A release may change what a seed gives, but never by accident.

These are the library's own values, to the digits that do not vary with SciPy's version.
"""

import pytest
from numpy.testing import assert_allclose

from catalogue import model_named

PINS = {
    "ARTA": [0.170206991, 0.264088591, 0.264640638],
    "SPARTA": [0.0446117408, 1.8688168, 3.0],
    "NEAR": [0.935476566, 1.42390944, 1.72689436],
    "GAR": [0.79471052, 0.476826312, 0.286095787],
    "TMEAR": [13.0265434, 13.3686503, 13.5098665],
    "Nonstationary": [0.0286942413, 1.78623343, 3.0],
    "ARMA": [1.51000462, 1.90558397, 1.95830762],
    "CopulaChain": [-0.130669607, 0.0354304594, 0.0450135595],
    "BrownianCopula": [-0.0731265482, -0.0430088586, -0.0398045089],
    "MultiSPARTA": [0.368245515, 3.0, 3.14230557],
    "LongMemory": [2.76737236, 4.19701794, 2.74426959],
}


@pytest.mark.parametrize("name", PINS)
def test_a_seed_gives_its_pinned_values(name):
    last_path = model_named(name).sample(14, paths=3, rng=2026)[2]
    assert_allclose(last_path.ravel()[-3:], PINS[name], rtol=1e-6)

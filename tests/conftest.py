import os

import pytest
from hypothesis import HealthCheck, settings

from catalogue import MAKERS, STREAMING, model_named

os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(params=MAKERS, scope="session")
def model(request):
    """Every model of the catalogue in turn."""
    return model_named(request.param)


@pytest.fixture(params=STREAMING, scope="session")
def streaming(request):
    """Every model that offers `stream` and `history`."""
    return model_named(request.param)

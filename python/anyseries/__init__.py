"""Time series with the marginal distributions and the dependence that you ask for."""

from anyseries._errors import InfeasibleError, RepairWarning

__version__ = "0.1.0"
__all__ = ["InfeasibleError", "RepairWarning"]

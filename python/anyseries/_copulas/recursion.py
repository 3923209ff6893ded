"""What the C core needs to run a copula's chain (csrc/chain.h)."""

import dataclasses
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from anyseries._checks import Floats
from anyseries._copulas.logits import from_score, to_score
from anyseries._marginals.scores import USUAL, Function
from anyseries._native.chain import BINADE_PIECES

if TYPE_CHECKING:
    from anyseries._copulas.patches import Patches

_NODES = chebyshev.chebpts1(8) / 2
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))


class Scores(NamedTuple):
    """The table from a state to its normal score: an `ans_scores`."""

    pieces: Floats
    offset: float
    low: float
    high: float


@dataclasses.dataclass(frozen=True, eq=False)
class Recursion:
    """One of the C core's recursions, and how its state stands for the logit of a value.

    A state is positive, or else an odd function of the logit. By default it is the normal score.
    """

    name: str
    theta: float = 0.0
    to_state: Function = to_score
    to_logit: Function = from_score
    df: float = 0.0
    reflect: bool = False
    patches: "Patches | None" = None

    def mirrored(self) -> "Recursion":
        """The same recursion, read as that of 1 - u."""
        return dataclasses.replace(
            self, to_state=lambda t: self.to_state(-t), to_logit=lambda q: -self.to_logit(q)
        )

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The states at the farthest scores that a marginal tells apart."""
        with np.errstate(all="ignore"):
            low, high = np.sort(self.to_state(from_score(np.array([-USUAL, USUAL]))))
        return float(low), float(high)

    @cached_property
    def scores(self) -> Scores | None:
        if self.to_logit is from_score:
            return None
        offset = float(self.bounds[0] < 0)
        low, high = offset or self.bounds[0], self.bounds[1] + offset
        binades = 2.0 ** np.arange(np.frexp(low)[1] - 1, np.frexp(high)[1])
        within = (np.arange(BINADE_PIECES)[:, None] + 0.5 + _NODES) / BINADE_PIECES
        states = np.multiply.outer(binades, 1 + within).reshape(-1, len(_NODES)) - offset
        with np.errstate(all="ignore"):
            z = to_score(self.to_logit(states))
        pieces = np.einsum("pn,kn->pk", z - z[:, :1], _TO_POWERS, order="C")
        pieces[:, 0] += z[:, 0]
        return Scores(pieces, offset, float(binades[0]), high)

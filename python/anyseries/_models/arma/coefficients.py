"""The checks on an ARMA model's coefficients, and Durbin's recursion run backwards."""

import decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from anyseries._checks import Floats, reals
from anyseries._interrupts import interruptibly

MOST_LAGS = 1024
_LARGEST = 1e30  # of a coefficient, so that fourth powers of the psi weights are finite
_EPS = float(np.finfo(np.float64).eps)


class Durbin(NamedTuple):
    """The AR(k) models, k = 0..p, that predict an autoregression with unit shocks (Burn, 3.2)."""

    predictors: list[Floats]  # [k]: phi[k, 1..k]
    partial: Floats  # [k - 1]: phi[k, k], the partial autocorrelation
    deviations: Floats  # [k]: sigma[k], from the series' standard deviation down to 1


def coefficients(name: str, values: ArrayLike) -> Floats:
    """One coefficient for each lag from 1 on, checked."""
    array = np.atleast_1d(reals(name, values, -_LARGEST, _LARGEST))
    if array.ndim != 1 or array.size > MOST_LAGS:
        raise ValueError(
            f"{name} must be one coefficient for each lag, and at most {MOST_LAGS} of them, "
            f"not of shape {array.shape}"
        )
    return array


def lag_polynomial_hint(ar: Floats) -> str:
    """Advice for an `ar` that looks like statsmodels' lag polynomial, and otherwise nothing."""
    if ar.size == 0 or ar[0] != 1:
        return ""
    meant = (0.0 - ar[1:]).tolist() if ar.size <= 8 else "-ar[1:]"
    return (
        "ar starts with 1, so it may be a lag polynomial in statsmodels' form, 1 - ar[0] B - ...; "
        f"here that model is ar={meant}, and ma has no leading 1 either"
    )


def durbin(ar: Floats, name: str, hint: str = "") -> Durbin:
    """Durbin's models of a stationary `ar`. Any other is refused, naming its root."""
    models = _step_down(ar)
    if models is not None and models.deviations[0] < 1e3:
        return models

    # Coefficients such as (0.7, 0.3) have a unit root that rounding has moved just outside.
    polynomial = np.r_[1.0, -ar]
    inverses = interruptibly(lambda: np.roots(polynomial), 10 * ar.size**3)
    inverses = inverses[inverses != 0]
    worst = inverses[np.argmax(np.abs(inverses))]
    if models is not None:
        on_circle = np.abs(np.polyval(polynomial, inverses / np.abs(inverses)))
        if on_circle.min() > 4 * _EPS * np.abs(polynomial).sum():
            return models
    root = 1 / worst
    shown = f"{root.real:.6g}" if root.imag == 0 else f"{root:.6g}"
    raise ValueError(
        f"{name} must be stationary, with every root of 1 - {name}[0] z - {name}[1] z^2 - ... "
        f"outside the unit circle by more than rounding, but the root {shown} has modulus "
        f"{abs(root):.6g}" + (hint and f". The {hint}")
    )


def _step_down(ar: Floats) -> Durbin | None:
    """None, unless every partial autocorrelation is within (-1, 1).

    Each step divides by 1 - partial^2. In double precision that would lose all the digits of a
    double root at 1.00001, so it is done with 80 of them.
    """
    with decimal.localcontext(decimal.Context(prec=80)):
        phi = np.array([decimal.Decimal(x) for x in ar.tolist()], dtype=object)
        predictors, variances = [ar], [decimal.Decimal(1)]
        while phi.size:
            partial, phi = phi[-1], phi[:-1]
            rest = 1 - partial * partial
            if rest <= 0 or variances[-1] > rest * 10**60:
                return None
            phi = (phi + partial * phi[::-1]) / rest if partial else phi
            predictors.append(phi.astype(float))
            variances.append(variances[-1] / rest)
    predictors.reverse()
    partials = np.array([row[-1] for row in predictors[1:]])
    return Durbin(predictors, partials, np.sqrt(np.array(variances[::-1], dtype=float)))

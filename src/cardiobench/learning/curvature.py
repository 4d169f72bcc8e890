"""Solves with JᵀJ, in the space of the weights or, if that is smaller, of the residuals."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
from scipy.linalg import blas, lapack

from cardiobench.core.arrays import Floats

# Damping is chosen in steps of ten, so shifts within this ratio can share a factorisation.
_SAME_DAMPING = 1.05
_FACTORS_KEPT = 3
# The effective parameters are counted again once the shift has moved by this ratio.
_SAME_PRIOR = 1.005
# Under this size, LAPACK inverts a triangle as quickly as halving it does.
_SMALL_TRIANGLE = 48
# A bound on the norm of what single precision gets wrong in JᵀJ, as a share of its trace.
_SINGLE_ROUNDING = 1.5e-8
# The share of a step that such rounding may spoil at the very worst. It is typically under 1e-4.
_WORST_STEP_ERROR = 0.1


class WeightSpace:
    """From JᵀJ itself, by Cholesky's factorisation. Nearly equal shifts share their work."""

    def __init__(self, gram: Floats) -> None:
        self.gram = gram
        self._factors: dict[float, Floats] = {}
        self._counts: dict[float, float] = {}

    def damping(self, shift: float) -> float:
        """The shift that `solve` will use for this one."""
        return _near(shift, self._factors, _SAME_DAMPING)

    def damped_factor(self, shift: float) -> Floats:
        shift = self.damping(shift)
        if shift not in self._factors:
            kept = list(self._factors.items())[-_FACTORS_KEPT:]
            self._factors = {**dict(kept), shift: self._factor(shift)}
        return self._factors[shift]

    def solve(self, right: Floats, shift: float) -> Floats:
        factor = self.damped_factor(shift)
        # For one right-hand side, this is several times as quick as LAPACK's own `dpotrs`.
        return blas.dtrsv(factor, blas.dtrsv(factor, right, lower=True), lower=True, trans=1)

    def effective_parameters(self, shift: float) -> float:
        shift = _near(shift, self._counts, _SAME_PRIOR)
        if shift not in self._counts:
            try:
                inverse = _inverse_of_lower(self._factor(shift)).ravel("K")
                self._counts[shift] = len(self.gram) - shift * float(inverse @ inverse)
            except np.linalg.LinAlgError:
                values = np.linalg.eigvalsh(self.gram).clip(min=0)
                self._counts[shift] = float(np.sum(values / (values + shift)))
        return self._counts[shift]

    def _factor(self, shift: float) -> Floats:
        """The lower Cholesky factor of JᵀJ + shift I."""
        shifted = self.gram.copy()
        shifted.flat[:: len(shifted) + 1] += shift
        factor, failed = lapack.dpotrf(shifted.T, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("not positive definite")
        return factor


class SinglePrecisionSpace:
    """From a JᵀJ summed in single precision, for as long as the damped system is well conditioned.

    Where it is not, `exact` gives JᵀJ in double precision, and `gave_up` is set. A `rough` one
    asks only that the system can be solved, as its user also accepts a JᵀJ that is out of date.
    """

    def __init__(self, gram: Floats, exact: Callable[[], Floats], rough: bool = False) -> None:
        self._space, self._exact, self._rough = WeightSpace(gram), exact, rough
        self.gave_up = False

    def solve(self, right: Floats, shift: float) -> Floats:
        if not self.gave_up:
            with suppress(np.linalg.LinAlgError):
                if self._rough or self._is_well_conditioned(shift):
                    return self._space.solve(right, shift)
        return self._in_double().solve(right, shift)

    def effective_parameters(self, shift: float) -> float:
        return (self._space if self._rough else self._in_double()).effective_parameters(shift)

    def _is_well_conditioned(self, shift: float) -> bool:
        # Told that the matrix has a norm of 1, LAPACK estimates 1 / that of its inverse.
        lowest = lapack.dpocon(self._space.damped_factor(shift), 1.0, uplo="L")[0]
        return _SINGLE_ROUNDING * self._space.gram.trace() < _WORST_STEP_ERROR * lowest

    def _in_double(self) -> WeightSpace:
        if not self.gave_up:
            self._space, self.gave_up = WeightSpace(self._exact()), True
        return self._space


class ResidualSpace:
    """From JJᵀ, which has the same non-zero eigenvalues, by Woodbury's identity."""

    def __init__(self, jacobian: Floats) -> None:
        self._jacobian = jacobian
        self._small = WeightSpace(jacobian @ jacobian.T)

    def solve(self, right: Floats, shift: float) -> Floats:
        # The identity holds only if both of its shifts are the same.
        shift = self._small.damping(shift)
        return (right - self._small.solve(self._jacobian @ right, shift) @ self._jacobian) / shift

    def effective_parameters(self, shift: float) -> float:
        return self._small.effective_parameters(shift)


def _near(shift: float, known: Iterable[float], ratio: float) -> float:
    """A known shift within this ratio, or else the shift itself."""
    return next((other for other in known if other / ratio < shift < other * ratio), shift)


def _inverse_of_lower(triangle: Floats) -> Floats:
    """In place, by halves, which turns most of the work into matrix products."""
    half = len(triangle) // 2
    if len(triangle) <= _SMALL_TRIANGLE:
        triangle[:] = lapack.dtrtri(triangle, lower=True)[0]
        return triangle
    upper, lower = (_inverse_of_lower(b) for b in (triangle[:half, :half], triangle[half:, half:]))
    corner = blas.dtrmm(-1.0, lower, triangle[half:, :half], lower=True)
    triangle[half:, :half] = blas.dtrmm(1.0, upper, corner, side=1, lower=True, overwrite_b=True)
    return triangle

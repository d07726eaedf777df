"""Arrays that carry their own derivatives: truncated Taylor series, of any order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]
Operand: TypeAlias = "Jet | Array | complex"


class Jet:
    """Real or complex values with their derivatives along one real parameter.

    `terms[k]` is the k-th derivative divided by k factorial. Arithmetic broadcasts as numpy does, and
    its result has the lower order of the two operands.
    """

    __slots__ = ("terms",)
    __array_ufunc__ = None  # makes `array * jet` come here instead of looping over the array

    def __init__(self, terms: Sequence[Any]) -> None:
        self.terms = terms

    @classmethod
    def variable(cls, values: ArrayLike, order: int) -> Jet:
        """The parameter itself, at `values`."""
        return cls([np.asarray(values, float), 1.0, *[0.0] * (order - 1)][: order + 1])

    @classmethod
    def constant(cls, values: ArrayLike, order: int) -> Jet:
        return cls([np.asarray(values), *[0.0] * order])

    @classmethod
    def from_derivatives(cls, derivatives: Sequence[Any]) -> Jet:
        return cls([value / factorial(k) for k, value in enumerate(derivatives)])

    @staticmethod
    def where(condition: Array, chosen: Jet, other: Jet) -> Jet:
        return Jet([np.where(condition, a, b) for a, b in zip(chosen.terms, other.terms, strict=False)])

    @property
    def order(self) -> int:
        return len(self.terms) - 1

    @property
    def value(self) -> Array:
        return np.asarray(self.terms[0])

    def d(self, k: int = 1) -> Array:
        """The k-th derivative, in the shape of the values."""
        return self._full(self.terms[k] * factorial(k))

    def _full(self, term: Any) -> Array:
        shape = np.shape(self.terms[0])
        return np.asarray(term) if np.shape(term) == shape else term + np.zeros(shape)

    def __getitem__(self, index: Any) -> Jet:
        return Jet([self._full(term)[index] for term in self.terms])

    def truncated(self, order: int) -> Jet:
        return Jet(self.terms[: order + 1])

    def derivative(self) -> Jet:
        """The first derivative as a jet, one order lower."""
        return Jet([self.d(1), *(k * self.terms[k] for k in range(2, len(self.terms)))])

    def integral(self, values: ArrayLike) -> Jet:
        """The antiderivative that takes `values` here, one order higher."""
        return Jet([np.asarray(values), *(term / (k + 1) for k, term in enumerate(self.terms))])

    def compose(self, inner: Jet) -> Jet:
        """The chain rule, where this is the series of the outer function at `inner.value`."""
        order = min(self.order, inner.order)
        terms = [self.terms[0], *(self.terms[1] * step for step in inner.terms[1 : order + 1])]
        power = inner.terms
        for k in range(2, order + 1):
            power = [0.0] * k + [
                sum(power[j] * inner.terms[n - j] for j in range(k - 1, n)) for n in range(k, order + 1)
            ]
            for n in range(k, order + 1):
                terms[n] = terms[n] + self.terms[k] * power[n]
        return Jet(terms)

    def inverse(self, parameters: ArrayLike) -> Jet:
        """The parameter as a function of this jet's value, given the `parameters` it was taken at."""
        terms: list[Any] = [np.asarray(parameters, float)]
        for k in range(1, len(self.terms)):
            excess = -1.0 if k == 1 else self.compose(Jet([*terms, 0.0])).terms[k]
            terms.append(-excess / self.terms[1])
        return Jet(terms)

    def __add__(self, other: Operand) -> Jet:
        if isinstance(other, Jet):
            return Jet([a + b for a, b in zip(self.terms, other.terms, strict=False)])
        return Jet([self.terms[0] + other, *self.terms[1:]])

    def __radd__(self, other: Array | complex) -> Jet:
        return self + other

    def __neg__(self) -> Jet:
        return Jet([-term for term in self.terms])

    def __sub__(self, other: Operand) -> Jet:
        return self + -other

    def __rsub__(self, other: Array | complex) -> Jet:
        return -self + other

    def __mul__(self, other: Operand) -> Jet:
        if not isinstance(other, Jet):
            return Jet([term * other for term in self.terms])
        a, b, terms = self.terms, other.terms, []
        for n in range(min(len(a), len(b))):
            term = a[0] * b[n]
            for k in range(1, n + 1):
                term = term + a[k] * b[n - k]
            terms.append(term)
        return Jet(terms)

    def __rmul__(self, other: Array | complex) -> Jet:
        return self * other

    def __truediv__(self, other: Operand) -> Jet:
        if not isinstance(other, Jet):
            return Jet([term / other for term in self.terms])
        terms: list[Any] = []
        for n in range(min(len(self.terms), len(other.terms))):
            term = self.terms[n]
            for k in range(n):
                term = term - terms[k] * other.terms[n - k]
            terms.append(term / other.terms[0])
        return Jet(terms)

    def __rtruediv__(self, other: Array | complex) -> Jet:
        return Jet.constant(other, self.order) / self

    def __pow__(self, exponent: float) -> Jet:
        series, binomial = [], 1.0
        for k in range(len(self.terms)):
            series.append(binomial * self.value ** (exponent - k) if binomial else 0.0)
            binomial *= (exponent - k) / (k + 1)
        return Jet(series).compose(self)

    @property
    def real(self) -> Jet:
        return Jet([term.real for term in self.terms])

    @property
    def imag(self) -> Jet:
        return Jet([term.imag for term in self.terms])

    def conj(self) -> Jet:
        return Jet([term.conjugate() for term in self.terms])

    def __abs__(self) -> Jet:
        if np.iscomplexobj(self.terms[0]):
            return (self * self.conj()).real.sqrt()
        return self * np.where(self.value < 0, -1.0, 1.0)

    def unit(self) -> Jet:
        return self / abs(self)

    def angle(self) -> Jet:
        """The argument of complex values, in (-pi, pi]."""
        if not self.order:
            return Jet([np.angle(self.value)])
        return (self.derivative() / self).imag.integral(np.angle(self.value))

    def sqrt(self) -> Jet:
        terms = [np.sqrt(self.terms[0])]
        for n in range(1, len(self.terms)):
            terms.append((self.terms[n] - sum(terms[k] * terms[n - k] for k in range(1, n))) / (2 * terms[0]))
        return Jet(terms)

    def exp(self) -> Jet:
        terms = [np.exp(self.terms[0])]
        for n in range(1, len(self.terms)):
            term = self.terms[n] * terms[0]
            for k in range(1, n):
                term = term + (k / n * self.terms[k]) * terms[n - k]
            terms.append(term)
        return Jet(terms)

    def cis(self) -> Jet:
        """The unit vector at this angle."""
        return (self * 1j).exp()

    def sin(self) -> Jet:
        return self.cis().imag

    def cos(self) -> Jet:
        return self.cis().real

    def tan(self) -> Jet:
        turn = self.cis()
        return turn.imag / turn.real

    def log(self) -> Jet:
        return self._by_slope(np.log(self.value), lambda x: 1 / x)

    def asin(self) -> Jet:
        return self._by_slope(np.arcsin(self.value), lambda x: 1 / (1 - x * x).sqrt())

    def acos(self) -> Jet:
        return np.pi / 2 - self.asin()

    def atan(self) -> Jet:
        return self._by_slope(np.arctan(self.value), lambda x: 1 / (1 + x * x))

    def _by_slope(self, values: Array, slope: Callable[[Jet], Jet]) -> Jet:
        if not self.order:
            return Jet([values])
        return (slope(self.truncated(self.order - 1)) * self.derivative()).integral(values)


Function: TypeAlias = Callable[[Array, int], Jet]
"""Takes parameters of any shape and an order; gives the values there, with that many derivatives."""

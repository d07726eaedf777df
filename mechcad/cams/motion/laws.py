"""The standard motion laws, each for a unit lift as its parameter runs from 0 to 1."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import factorial, perm

import numpy as np

from mechcad.cams.motion.lift import Law, Waves
from mechcad.geometry.jet import Array


@dataclass(frozen=True)
class _SineInterval:
    """A stretch whose acceleration is `size * sin(phase)`, as the phase runs from one value to another."""

    width: float
    size: float
    phases: tuple[float, float] = (np.pi / 2, np.pi / 2)

    def lift(self, start: float, level: float, speed: float) -> Waves:
        """The acceleration integrated twice, from this level and speed."""
        first, rate = self.phases[0], (self.phases[1] - self.phases[0]) / self.width
        if not rate:
            return Waves.single(start, [level, speed, self.size * np.sin(first) / 2])
        swing = self.size / rate**2
        steady = [level + swing * np.sin(first), speed + swing * rate * np.cos(first)]
        return Waves.single(start, steady, -swing * np.exp(1j * first), rate)


def _from_acceleration(*stages: _SineInterval) -> Law:
    """The law that starts at rest and has an acceleration of this shape."""
    breaks, pieces, level, speed = [0.0], [], 0.0, 0.0
    for stage in stages:
        if stage.width > 1e-12:
            pieces.append(stage.lift(breaks[-1], level, speed))
            breaks.append(breaks[-1] + stage.width)
            level, speed = pieces[-1](np.array(breaks[-1]), 1).terms
    return Law(Waves.joined(pieces), np.array(breaks)).stretched(0, 1, 1 / level, 0)


def _from_coefficients(coefficients: Sequence[float] | Array) -> Law:
    return Law(Waves.single(0, coefficients), np.array([0.0, 1.0]))


_UP, _DOWN, _ARCH = (0.0, np.pi / 2), (np.pi / 2, np.pi), (0.0, np.pi)
_STANDARD: dict[str, Callable[[], Law]] = {
    "dwell": lambda: _from_coefficients([0]),
    "constant-acceleration": lambda: _from_acceleration(_SineInterval(1 / 2, 1), _SineInterval(1 / 2, -1)),
    "harmonic": lambda: _from_acceleration(_SineInterval(1, 1, (np.pi / 2, 3 * np.pi / 2))),
    "cycloidal": lambda: _from_acceleration(_SineInterval(1, 1, (0, 2 * np.pi))),
    "modified-sine": lambda: _from_acceleration(
        _SineInterval(1 / 8, 1, _UP),
        _SineInterval(3 / 4, 1, (np.pi / 2, 3 * np.pi / 2)),
        _SineInterval(1 / 8, -1, _DOWN),
    ),
    "modified-trapezoid": lambda: _from_acceleration(
        _SineInterval(1 / 8, 1, _UP),
        _SineInterval(1 / 4, 1),
        _SineInterval(1 / 4, 1, (np.pi / 2, 3 * np.pi / 2)),
        _SineInterval(1 / 4, -1),
        _SineInterval(1 / 8, -1, _DOWN),
    ),
    "3-4-5": lambda: _from_coefficients([0, 0, 0, 10, -15, 6]),
    "4-5-6-7": lambda: _from_coefficients([0, 0, 0, 0, 35, -84, 70, -20]),
}
_BLENDS = {"cycloidal": (_ARCH, _ARCH), "harmonic": (_DOWN, _UP), "constant-acceleration": ((np.pi / 2,) * 2,) * 2}


@cache
def standard(name: str) -> Law:
    return _STANDARD[name]()


def constant_velocity(blend: float, shape: str) -> Law:
    """Steady in the middle. The share `blend` at each end speeds up or slows down as half of the law `shape`."""
    if blend < 1e-9:
        return _from_coefficients([0, 1])
    (a, b), (c, d) = _BLENDS[shape]
    return _from_acceleration(
        _SineInterval(blend, 1, (a, b)), _SineInterval(1 - 2 * blend, 0), _SineInterval(blend, -1, (c, d))
    )


def boundary_polynomial(start: Sequence[float], end: Sequence[float]) -> Law:
    """The polynomial of least degree with these values and derivatives, in rising order, at 0 and at 1."""
    low = [value / factorial(k) for k, value in enumerate(start)]
    powers = np.array([[perm(n, k) for n in range(len(start) + len(end))] for k in range(len(end))], float)
    high = np.linalg.solve(powers[:, len(start) :], np.array(end) - powers[:, : len(start)] @ low)
    return _from_coefficients([*low, *high])

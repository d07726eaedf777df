"""Where moving circles and lines meet."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mechcad.geometry.jet import Array, Jet


@dataclass(frozen=True, eq=False)
class CircleLocus:
    """The radius is a number, or a jet if it varies."""

    center: Jet
    radius: Any

    def shifted(self, shift: Jet) -> CircleLocus:
        return CircleLocus(self.center + shift, self.radius)


@dataclass(frozen=True, eq=False)
class LineLocus:
    """The direction is a unit vector."""

    point: Jet
    direction: Jet

    def shifted(self, shift: Jet) -> LineLocus:
        return LineLocus(self.point + shift, self.direction)


@dataclass(frozen=True, eq=False)
class Intersection:
    """`margin` is the squared sine of the angle at which two curves cross: 0 where they touch, less where they miss."""

    point: Jet
    margin: Array | None = None


def meet(first: CircleLocus | LineLocus, second: CircleLocus | LineLocus, side: int) -> Intersection:
    """The crossing on the left of the way from centre to centre, or the later one along a line; -1 gives the other."""
    if isinstance(first, CircleLocus):
        return _circles(first, second, side) if isinstance(second, CircleLocus) else _chord(first, second, side)
    return _chord(second, first, side) if isinstance(second, CircleLocus) else _lines(first, second)


def aim(reach: Jet, offset: Any, size: float, side: int) -> Intersection:
    """The direction of the line through the point `reach` that passes `offset` to the left of the origin."""
    square = _squared(reach)
    run = square - offset * offset
    return Intersection(reach * (run.sqrt() * side - offset * 1j) / square, run.value / size**2)


def _squared(vector: Jet) -> Jet:
    return (vector * vector.conj()).real


def _circles(first: CircleLocus, second: CircleLocus, side: int) -> Intersection:
    """The crossing is found in shares of the way between the centres: so far along it, and so far across."""
    way, near, far = second.center - first.center, first.radius * first.radius, second.radius * second.radius
    scale = 1 / _squared(way)
    along = scale * ((near - far) / 2) + 0.5
    across = scale * near - along * along
    margin = across.truncated(0) / scale / scale / (near * far)
    return Intersection(first.center + way * (along + across.sqrt() * (1j * side)), margin.value)


def _chord(circle: CircleLocus, line: LineLocus, side: int) -> Intersection:
    center, square = (circle.center - line.point) * line.direction.conj(), circle.radius * circle.radius
    half = square - center.imag * center.imag
    return Intersection(
        line.point + line.direction * (center.real + half.sqrt() * side), (half.truncated(0) / square).value
    )


def _lines(first: LineLocus, second: LineLocus) -> Intersection:
    across = second.direction.conj()
    sine = (first.direction * across).imag
    return Intersection(
        first.point + first.direction * (((second.point - first.point) * across).imag / sine), sine.value**2
    )

"""The points at which moving circles and lines cross, with their derivatives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from mechcad.geometry.jet import Array, Jet


@dataclass(frozen=True, eq=False)
class CircleLocus:
    """A moving circle. Its radius is a number, or a jet if that varies too."""

    center: Jet
    radius: Any

    def shifted(self, shift: Jet) -> CircleLocus:
        return CircleLocus(self.center + shift, self.radius)


@dataclass(frozen=True, eq=False)
class LineLocus:
    """A moving line. Its direction is a unit vector."""

    point: Jet
    direction: Jet

    def shifted(self, shift: Jet) -> LineLocus:
        return LineLocus(self.point + shift, self.direction)


@dataclass(frozen=True, eq=False)
class LocusCrossing:
    """A point that two loci share."""

    point: Jet
    margin: Array | None = None
    """The squared sine of the angle at which they cross. It is 0 where they touch, and negative where they miss."""


def intersect_loci(first: CircleLocus | LineLocus, second: CircleLocus | LineLocus, side: int) -> LocusCrossing:
    """Where there are two crossings, `side` chooses one.

    A side of 1 gives the crossing to the left of the line from the first centre to the second, or the one that is
    farther along a line. A side of -1 gives the other.
    """
    if isinstance(first, CircleLocus):
        if isinstance(second, CircleLocus):
            return _intersect_circles(first, second, side)
        return _intersect_circle_and_line(first, second, side)
    if isinstance(second, CircleLocus):
        return _intersect_circle_and_line(second, first, side)
    return _intersect_lines(first, second)


def tangent_direction(point: Jet, offset: Any, size: float, side: int) -> LocusCrossing:
    """The unit vector along a line through a point, which passes `offset` to the left of the origin.

    It points away from the origin for a `side` of 1, and toward it for -1. The margin is the squared length of the
    tangent, from the point to the circle of radius `offset`, over the square of `size`.
    """
    distance_squared = _squared_length(point)
    tangent_squared = distance_squared - offset * offset
    direction = point * (tangent_squared.sqrt() * side - offset * 1j) / distance_squared
    return LocusCrossing(direction, tangent_squared.value / size**2)


def _squared_length(vector: Jet) -> Jet:
    return (vector * vector.conj()).real


def _intersect_circles(first: CircleLocus, second: CircleLocus, side: int) -> LocusCrossing:
    """The crossing is found in fractions of the line of centres: so far along it, and so far across."""
    between = second.center - first.center
    first_squared = first.radius * first.radius
    second_squared = second.radius * second.radius
    scale = 1 / _squared_length(between)
    along = scale * ((first_squared - second_squared) / 2) + 0.5
    across_squared = scale * first_squared - along * along
    margin = across_squared.truncated(0) / scale / scale / (first_squared * second_squared)
    return LocusCrossing(first.center + between * (along + across_squared.sqrt() * (1j * side)), margin.value)


def _intersect_circle_and_line(circle: CircleLocus, line: LineLocus, side: int) -> LocusCrossing:
    center = (circle.center - line.point) * line.direction.conj()  # along the line, and across it
    radius_squared = circle.radius * circle.radius
    half_chord_squared = radius_squared - center.imag * center.imag
    point = line.point + line.direction * (center.real + half_chord_squared.sqrt() * side)
    return LocusCrossing(point, (half_chord_squared.truncated(0) / radius_squared).value)


def _intersect_lines(first: LineLocus, second: LineLocus) -> LocusCrossing:
    into_second = second.direction.conj()  # turns the second line on to the x axis
    sine = (first.direction * into_second).imag
    distance = ((second.point - first.point) * into_second).imag / sine
    return LocusCrossing(first.point + first.direction * distance, sine.value**2)

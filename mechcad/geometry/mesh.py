"""Triangle meshes. They are for pictures only: no check and no part file is made from them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.geometry.jet import Array
from mechcad.geometry.singularities import turn_between

_CREASE_ANGLE = 0.5  # radians: a polygon that turns more at a point has a corner there, and not a flattened arc


@dataclass(frozen=True, eq=False)
class Mesh:
    """`points` are rows of x, y and z, and each row of `triangles` holds the indices of three of them.

    Shading is smooth where triangles share a point, so give each side of a sharp edge its own points.
    Both sides of a triangle are drawn, and meshes may overlap.
    """

    points: Array
    triangles: Array

    @classmethod
    def grid(cls, points: Array) -> Mesh:
        """One smooth surface through points of shape (rows, columns, 3)."""
        index = np.arange(points[..., 0].size).reshape(points.shape[:2])
        # Each cell, with its corners in order round it, is split into two triangles.
        a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
        return cls(points.reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3))

    @classmethod
    def revolved(cls, profile: Array, steps: int = 24) -> Mesh:
        """The surface of revolution about the z axis, of a profile that is rows of radius and height."""
        circles = profile[:, :1] * np.exp(1j * np.linspace(0, 2 * np.pi, steps + 1))
        return cls.grid(np.stack(np.broadcast_arrays(circles.real, circles.imag, profile[:, 1:]), axis=-1))

    @classmethod
    def prism(cls, shape: shapely.Polygon, bottom: float, top: float) -> Mesh:
        """A polygon with holes, extruded from one height to another."""
        # Each triangle comes as a closed ring, which repeats its first corner.
        corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(shape)).reshape(-1, 4, 2)[:, :3]
        points, indices = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
        caps = [cls(_at_height(points, z), indices.reshape(-1, 3)) for z in (bottom, top)]
        rings = (_double_corners(shapely.get_coordinates(ring)) for ring in shapely.get_rings(shape))
        walls = [cls.grid(np.stack([_at_height(ring, bottom), _at_height(ring, top)])) for ring in rings]
        return cls.joined([*caps, *walls])

    @classmethod
    def joined(cls, meshes: Iterable[Mesh]) -> Mesh:
        """Any number of meshes as one."""
        points = [np.zeros((0, 3))]
        triangles = [np.zeros((0, 3), int)]
        count = 0
        for mesh in meshes:
            points.append(mesh.points)
            triangles.append(mesh.triangles + count)
            count += len(mesh.points)
        return cls(np.concatenate(points), np.concatenate(triangles))

    def placed(self, matrix: Array) -> Mesh:
        """The mesh, carried by a 4 by 4 placement."""
        return Mesh(self.points @ matrix[:3, :3].T + matrix[:3, 3], self.triangles)


def _at_height(points: Array, z: float) -> Array:
    return np.insert(points, 2, z, axis=1)


def _double_corners(ring: Array) -> Array:
    """A ring's points with each corner given twice, so that its two sides are shaded apart."""
    chords = np.diff(ring @ [1, 1j])
    is_corner = abs(turn_between(chords[:-1], chords[1:])) > _CREASE_ANGLE
    return np.repeat(ring, np.concatenate([[1], np.where(is_corner, 2, 1), [1]]), axis=0)

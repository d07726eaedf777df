"""Triangles in space. They are for pictures only: no check and no part file is made from them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from mechcad.geometry.jet import Array


@dataclass(frozen=True, eq=False)
class Mesh:
    """`points` are rows of x, y and z, and each row of `triangles` is three places among them.

    Shading is smooth where triangles share a point, so give each side of a sharp edge its own points.
    Both sides of a triangle are drawn, and meshes may run through each other.
    """

    points: Array
    triangles: Array

    @classmethod
    def grid(cls, points: Array) -> Mesh:
        """One smooth sheet through points of shape (rows, columns, 3)."""
        index = np.arange(points[..., 0].size).reshape(points.shape[:2])
        a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
        return cls(points.reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3))

    @classmethod
    def revolved(cls, profile: Array, steps: int = 24) -> Mesh:
        """The smooth sheet that rows of radius and height sweep about the z axis."""
        rims = profile[:, :1] * np.exp(1j * np.linspace(0, 2 * np.pi, steps + 1))
        return cls.grid(np.stack(np.broadcast_arrays(rims.real, rims.imag, profile[:, 1:]), axis=-1))

    @classmethod
    def prism(cls, shape: shapely.Polygon, bottom: float, top: float) -> Mesh:
        """A polygon with holes, from one height to another."""
        corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(shape)).reshape(-1, 4, 2)[:, :3]
        flat, index = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
        caps = [cls(np.insert(flat, 2, z, axis=1), index.reshape(-1, 3)) for z in (bottom, top)]
        walls = [
            cls.grid(np.stack([np.insert(_creased(ring), 2, z, axis=1) for z in (bottom, top)]))
            for ring in map(shapely.get_coordinates, shapely.get_rings(shape))
        ]
        return cls.joined([*caps, *walls])

    @classmethod
    def joined(cls, meshes: Iterable[Mesh]) -> Mesh:
        points, triangles, count = [np.zeros((0, 3))], [np.zeros((0, 3), int)], 0
        for mesh in meshes:
            points.append(mesh.points)
            triangles.append(mesh.triangles + count)
            count += len(mesh.points)
        return cls(np.concatenate(points), np.concatenate(triangles))

    def placed(self, matrix: Array) -> Mesh:
        """Carried by a 4 by 4 placement."""
        return Mesh(self.points @ matrix[:3, :3].T + matrix[:3, 3], self.triangles)


def _creased(ring: Array) -> Array:
    """A ring's points, with each sharp corner given twice."""
    chords = np.diff(ring @ [1, 1j])
    sharp = abs(np.angle(chords[1:] * chords[:-1].conj())) > 0.5
    return np.repeat(ring, np.concatenate([[1], 1 + sharp, [1]]), axis=0)

"""A layout as parts: one for each link, the stand, the shafts and the pins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.geometry.mesh import Mesh
from mechcad.model.output import Output
from mechcad.model.part import Part
from mechcad.spatial.kit.layout import Layout
from mechcad.spatial.kit.shapes import Plate, Shape, Sphere, Tube, fused
from mechcad.spatial.kit.sizes import Stock
from mechcad.spatial.vectors import angle_between, direction, frame


@dataclass(frozen=True, eq=False)
class Piece:
    """Shapes in the given pose, which move with the placement at `body`.

    `upright` takes a frame of the piece's own to that pose; its z axis is the one to print it along.
    """

    body: int
    shapes: Sequence[Shape]
    upright: Array

    @cached_property
    def frame(self) -> Array:
        """Takes the part's frame, in which it stands on z = 0, to the given pose."""
        matrix, up = self.upright.copy(), self.upright[:3, 2]
        matrix[:3, 3] += up * (min(shape.lowest(up) for shape in self.shapes) - matrix[:3, 3] @ up)
        return matrix

    def mesh(self) -> Mesh:
        """In the part's frame."""
        return Mesh.joined(shape.mesh() for shape in self.shapes).placed(np.linalg.inv(self.frame))

    def part(self, name: str, output: Output, quantity: int) -> Part:
        return Part(
            name, output, quantity=quantity, make_solid=lambda: fused(name, self.shapes, np.linalg.inv(self.frame))
        )


def link_pieces(layout: Layout) -> list[Piece]:
    """The stand, and then each moving link, with the bore of its first hub upright."""
    pieces = [_stand(layout)]
    for body in range(1, len(layout.skeleton.fittings)):
        ends = [(body - 1, 1), (body, 0)]
        corners = layout.bones.corners[0, body]
        joint, side = next((end for end in ends if end[0] in layout.skeleton.chain.hinges), ends[0])
        end = layout.fitting(joint).ends[side]
        upright = frame(end.center + layout.shift(joint), end.axis, corners[-1] - corners[0])
        pieces.append(Piece(body, _route(layout, body, ends, corners), upright))
    return pieces


def pin_pieces(layout: Layout) -> list[Piece]:
    """The pin of each revolute joint, standing on its head or its tail."""
    chain, pieces = layout.skeleton.chain, []
    for joint in chain.hinges:
        tubes = [tube.shifted(layout.shift(joint)) for tube in layout.fitting(joint).shapes]
        upright = frame(tubes[0].start, tubes[0].end - tubes[0].start)
        pieces.append(Piece(max(joint, 1), tubes, upright))
    return pieces


def _stand(layout: Layout) -> Piece:
    """Two posts on a plate, which lies under the whole movement and leaves room to push the shafts in."""
    skeleton, pin = layout.skeleton, layout.skeleton.sizes.pin
    sweep, radii = layout.sweep(layout.movement.stations(360)), layout.bones.radii[0]
    above = ~skeleton.drops & np.isfinite(radii)
    floor = (sweep[:, 2, above].min(axis=(0, 2)) - radii[above]).min() - pin
    posts, last = layout.bones.corners[0, [0, -1]], len(skeleton.fittings)
    posts[:, -1, 2] = floor - pin / 2
    spread = np.concatenate([posts[:, -1, :2], sweep[:, :2, above & (skeleton.bodies > 0)].mean(axis=(0, 3)).T])
    low, high = np.floor(spread.min(axis=0) - 4.5 * pin), np.ceil(spread.max(axis=0) + 4.5 * pin)
    plate = Plate(np.append(low, floor - 1.5 * pin), np.append(high, floor), pin / 2)
    shapes = [plate, *_route(layout, 0, [(0, 0)], posts[0]), *_route(layout, last, [(last - 1, 1)], posts[1])]
    return Piece(0, shapes, np.eye(4))


def _route(layout: Layout, route: int, ends: Sequence[tuple[int, int]], corners: Array) -> list[Shape]:
    """The shapes of a route's ends, each given by its joint and its side, and the rods between them."""
    stock, shapes, roots = layout.skeleton.stocks[route], list[Shape](), list[list[Array]]()
    for joint, side in ends:
        end, stem, shift = layout.fitting(joint).ends[side], layout.bones.stems[0, joint, side], layout.shift(joint)
        root, tip = (end.center + shift + stem * distance for distance in (end.root, end.reach))
        shapes += [shape.shifted(shift) if isinstance(shape, Tube) else shape for shape in end.shapes(stem)]
        if end.stub == stock.rod:
            roots.append([root])
        else:
            roots.append([])
            shapes += [Sphere(tip, stock.knuckle), *[Tube(root, tip, end.stub)] * (end.reach > end.root)]
    first, last = (*roots, [])[:2]
    return [*shapes, *_rods([*first, *corners, *last], stock)]


def _rods(points: Sequence[Array], stock: Stock) -> list[Shape]:
    """Rods through the points, with a knuckle at each bend."""
    path = [points[0]]
    for point, following in pairwise(points[1:]):
        apart = min(np.linalg.norm(point - path[-1]), np.linalg.norm(following - point)) > stock.rod / 100
        if apart and angle_between(point - path[-1], following - point) > 1e-3:
            path.append(point)
    path.append(points[-1])
    # Each rod stops short inside its knuckle, since the kernel joins rods badly when they are nearly in line.
    short = 0.6 * np.sqrt(stock.knuckle**2 - stock.rod**2)
    shapes: list[Shape] = [Sphere(point, stock.knuckle) for point in path[1:-1]]
    for k, (start, end) in enumerate(pairwise(path)):
        before, after = short * (k > 0), short * (k < len(path) - 2)
        if np.linalg.norm(end - start) > 1.5 * (before + after):
            way = direction(end - start)
            shapes.append(Tube(start + way * before, end - way * after, stock.rod))
    return shapes

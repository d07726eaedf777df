"""Reads exported files back with other libraries alone, so that a test can measure what a shop would get."""

import csv
import json
from itertools import combinations

import ezdxf
import numpy as np
import shapely
import shapely.affinity
from ezdxf.math import bulge_to_arc

SAGITTA = 5e-5


def _rim(center, radius, start, sweep, sagitta):
    steps = 2 + int(abs(sweep) / np.sqrt(8 * sagitta / radius))
    return complex(*center) + radius * np.exp(1j * (start + np.linspace(0, sweep, steps + 1)))


def _flattened(entity, sagitta):
    if entity.dxftype() == "CIRCLE":
        return _rim(entity.dxf.center.vec2, entity.dxf.radius, 0, 2 * np.pi, sagitta)[:-1]
    if entity.dxftype() == "POLYLINE":
        rows = [(*vertex.dxf.location.vec2, vertex.dxf.bulge) for vertex in entity.vertices]
    else:
        rows = list(entity.get_points("xyb"))
    points = []
    for (x, y, bulge), (*end, _) in zip(rows, rows[1:] + rows[:1], strict=True):
        if abs(bulge) * abs(complex(*end) - complex(x, y)) < sagitta:
            points.append([complex(x, y)])
        else:
            center, start, stop, radius = bulge_to_arc((x, y), end, bulge)
            arc = _rim(center, radius, start, (stop - start) % (2 * np.pi), sagitta)
            points.append((arc if bulge > 0 else arc[::-1])[:-1])
    return np.concatenate(points)


def contours(path, layer="CUT", sagitta=SAGITTA):
    """Each contour on a layer of a DXF as complex points, in the file's order and units."""
    return [_flattened(entity, sagitta) for entity in ezdxf.readfile(path).modelspace() if entity.dxf.layer == layer]


def polygon(points):
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def shape(path, sagitta=SAGITTA):
    """The part in a DXF, whose holes come before its outline."""
    *holes, outline = (polygon(points).exterior for points in contours(path, sagitta=sagitta))
    part = shapely.Polygon(outline, holes)
    assert part.is_valid, shapely.is_valid_reason(part)
    return part


def placed(geometry, angle=0.0, shift=0j):
    """Turned about the origin by radians, and then shifted."""
    cos, sin, shift = np.cos(angle), np.sin(angle), complex(shift)
    return shapely.affinity.affine_transform(geometry, [cos, -sin, sin, cos, shift.real, shift.imag])


def columns(path):
    """A CSV's columns by name, with NaN for an empty cell."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array([[float(cell or "nan") for cell in row] for row in rows]).T, strict=True))


def report(folder):
    return json.loads((folder / "report.json").read_bytes())


def solids(path):
    import cadquery

    found = cadquery.importers.importStep(str(path)).solids().vals()
    assert found
    assert all(solid.isValid() for solid in found)
    return found


def shared_volume(bodies):
    """The most that any two solids overlap."""
    return max(one.intersect(other).Volume() for one, other in combinations(bodies, 2))


def check(result, name):
    """The one check of this name."""
    (found,) = (each for each in result.checks if each.name == name)
    return found

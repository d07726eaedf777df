"""A link's joints in its own frame, from the lengths between them."""

from collections.abc import Mapping
from itertools import combinations
from math import sqrt

from mechcad.errors import DesignError
from mechcad.model.spec import suggestion
from mechcad.model.units import Units

_AGREE = 1e-3  # by how many millimetres a length may differ from what the others make it
_FLAT = 1e-12  # a triangle whose squared height is a smaller share of its squared base is a straight line

Lengths = dict[frozenset[str], float]


def link_frame(
    entries: Mapping[str, float | tuple[float, float]], approximate: Mapping[str, complex], units: Units, key: str
) -> dict[str, complex]:
    """The first length runs from the origin along +x. `approximate` says on which side of two joints a third lies."""
    places: dict[str, complex] = {}
    lengths: Lengths = {}
    named: list[str] = []
    for entry, value in entries.items():
        names = _joints_named(entry, value, approximate, f"{key}.{entry}")
        named += names
        if isinstance(value, tuple):
            places[entry] = complex(*value)
        elif lengths.setdefault(frozenset(names), value) != value:
            raise DesignError("is given twice, with different lengths", f"{key}.{entry}")
        elif len(lengths) == 1 and not any(name in entries for name in names):
            places |= {names[0]: 0j, names[1]: complex(value)}
        elif len(lengths) == 1 and entries.get(names[0]) == (0, 0) and names[1] not in entries:
            places[names[1]] = complex(value)
    joints = list(dict.fromkeys(named))
    if len(joints) < 2:
        raise DesignError("needs at least two joints, as in { A-B = 40 }; the second may be just a marked point", key)
    while missing := [joint for joint in joints if joint not in places]:
        held = next((joint for joint in missing if len(_anchors(joint, places, lengths)) > 1), None)
        if held is None:
            raise DesignError(
                f"is not rigid: give {missing[0]} lengths to two other joints, or a place as {missing[0]} = [x, y]", key
            )
        places[held] = _third_corner(held, places, lengths, approximate, units, key)
    _check(places, lengths, units, key)
    return {joint: places[joint] for joint in joints}


def _joints_named(entry: str, value: float | tuple[float, float], known: Mapping[str, complex], key: str) -> list[str]:
    names = [name.strip() for name in entry.split("-")]
    if len(names) != (1 if isinstance(value, tuple) else 2) or len(set(names)) < len(names):
        raise DesignError("write a length between two joints as A-B = 40, or a joint's place as P = [20, 5]", key)
    for name in names:
        if name not in known:
            raise DesignError(f"the joint {name!r} is in neither [ground] nor [joints]; {suggestion(name, known)}", key)
    return names


def _anchors(joint: str, places: Mapping[str, complex], lengths: Lengths) -> list[str]:
    return [other for other in places if frozenset((joint, other)) in lengths]


def _third_corner(
    joint: str,
    places: Mapping[str, complex],
    lengths: Lengths,
    approximate: Mapping[str, complex],
    units: Units,
    key: str,
) -> complex:
    anchors = _anchors(joint, places, lengths)
    a, b = anchors[:2]
    near, far, base = lengths[frozenset((joint, a))], lengths[frozenset((joint, b))], abs(places[b] - places[a])
    if not base or not abs(base - near) - _AGREE <= far <= base + near + _AGREE:
        raise DesignError(
            f"the lengths between {a}, {b} and {joint} cannot close; {b}-{joint} must lie between "
            f"{units.length(abs(base - near))} and {units.length(base + near)}",
            key,
        )
    along = (1 + (near**2 - far**2) / base**2) / 2
    height = (near / base) ** 2 - along**2
    height = sqrt(height) if height > _FLAT else 0.0
    left, right = (places[a] + (places[b] - places[a]) * complex(along, side * height) for side in (1, -1))
    for other in anchors[2:]:
        misses = [abs(abs(place - places[other]) - lengths[frozenset((joint, other))]) for place in (left, right)]
        if abs(misses[0] - misses[1]) > _AGREE:
            return left if misses[0] < misses[1] else right
    return (
        left
        if ((approximate[joint] - approximate[a]) * (approximate[b] - approximate[a]).conjugate()).imag >= 0
        else right
    )


def _check(places: Mapping[str, complex], lengths: Lengths, units: Units, key: str) -> None:
    for a, b in combinations(places, 2):
        distance = abs(places[a] - places[b])
        if distance < _AGREE:
            raise DesignError(f"{a} and {b} are at the same place on the link; make them one joint", key)
        if abs(lengths.get(frozenset((a, b)), distance) - distance) > _AGREE:
            raise DesignError(
                f"{a}-{b} disagrees with the rest of the link, which makes it {distance / units.millimetres:.7g}; "
                "correct it or leave it out",
                key,
            )

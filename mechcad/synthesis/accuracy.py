"""The checks of how near a pen or a drawing keeps to the curve."""

from dataclasses import dataclass, replace

import numpy as np

from mechcad.geometry.contour import Contour
from mechcad.model.check import Check, at_most, status_of
from mechcad.model.units import Units
from mechcad.synthesis.window import place_text


@dataclass(frozen=True)
class Gap:
    """How far a pen is from its curve, and where."""

    size: float
    place: complex


def error_check(subject: str, gap: Gap, *, stated: float | None, usual: float, advice: str, units: Units) -> Check:
    """`stated` is the design's limit, and `usual` the rule of thumb. `advice` says what would do better."""
    error = gap.size
    limit, size = stated or usual, f"{error / units.millimetres:.3g} {units.symbol}"
    if at_most(error, limit):
        return Check("curve_error", "pass", f"{subject} is within {size} of the curve", error, limit, "mm")
    message = (
        f"{subject} is {size} from the curve at {place_text(gap.place, units)}, over the "
        f"{'limit' if stated else 'rule of thumb'} of {units.length(limit)}; {advice}"
    )
    return Check("curve_error", status_of(False, hard=stated is not None), message, error, limit, "mm")


def tracing_check(name: str, subject: str, miss: float, tolerance: float, units: Units) -> Check:
    """For a curve that was found from an equation by numbers."""
    within = at_most(miss, tolerance)
    message = f"{subject} {'' if within else 'only '}to within {miss / units.millimetres:.2g} {units.symbol}"
    advice = "" if within else "; a window that is smaller, or leaves out a singular point, does better"
    return Check(name, status_of(within, hard=False), message + advice, miss, tolerance, "mm")


def advised(check: Check, cure: str) -> Check:
    """A check of a linkage or a cam, with this cure in place of its own, which is about keys that the tracer sets."""
    if check.status == "pass":
        return check
    return replace(check, message=f"{check.message.rpartition(';')[0] or check.message}; {cure}")


def widest_gap(one: Contour, other: Contour) -> Gap:
    """The farthest that a point of either lies from the other."""
    ones, others = (np.append(each.curve()(np.linspace(0, each.length, 4001)), each.points) for each in (one, other))
    gaps = np.append(other.distance(ones), one.distance(others))
    return Gap(float(gaps.max()), complex(np.append(ones, others)[gaps.argmax()]))

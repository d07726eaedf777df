"""Puts a linkage together nearest its rough places, or says why it does not go together."""

from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError, GeometryError, MechcadError
from mechcad.geometry.continuation import linearised, newton_solve, nullity
from mechcad.geometry.jet import Array, Jet
from mechcad.linkages.loops import LoopEquations
from mechcad.model.units import Units

_NUDGE = 0.03  # how far to step off a pose from which the linkage could go two ways
_SCATTER = np.append(0, np.geomspace(0.02, 2, 47))


@dataclass(frozen=True, eq=False)
class Assembly:
    """The unknowns at one pose. It is `ambiguous` if the rough places were at a dead point or a change point."""

    unknowns: Array
    ambiguous: bool


def require_constrained(loops: LoopEquations) -> None:
    """Raises if some links could move while the input is held."""
    held = np.delete(np.eye(len(loops.scales)), loops.input, axis=0)
    strengths, motions = np.linalg.svd(_generic_jacobian(loops) @ held.T)[1:]
    if len(loose := motions[(strengths > 1e-9).sum() :]):
        raise DesignError(
            f"too few constraints: with {loops.chain.input_name} held, {loops.moved(loose @ held)} can still move "
            f"({1 + len(loose)} degrees of freedom, not 1); add a link, a pin or a slider",
            "links",
        )


def assemble(loops: LoopEquations, posed_at: float, toward: float, units: Units) -> Assembly:
    """At the input `posed_at` if it can be, and otherwise a little way on, in the direction `toward`."""
    approximate, axis = loops.approximate(), np.eye(len(loops.scales))[loops.input]
    seeds = approximate + _SCATTER[:, None] * np.random.default_rng(0).normal(size=(len(_SCATTER), len(approximate)))
    seeds[:, loops.input] = posed_at / loops.scales[loops.input]
    ambiguous = False
    for nudge, across in ((0, axis), (toward, axis), (-toward, axis), (0, None)):
        found = newton_solve(loops.equations, seeds + axis * nudge * _NUDGE, across)
        found = found[np.isfinite(found).all(axis=1)]
        if len(found):
            nearest = _nearest(loops, found)
            if _is_driven(loops, nearest):
                return Assembly(nearest, ambiguous)
            ambiguous = True
    raise overconstraint_error(loops) if loops.mobility < 1 else _stuck(loops, approximate, units)


def _nearest(loops: LoopEquations, solutions: Array) -> Array:
    points = loops.configuration([Jet([column]) for column in solutions.T]).points
    misses = sum(abs(points[joint].value - place) ** 2 for joint, place in loops.chain.approximate.items())
    return np.asarray(solutions[np.argmin(np.round(misses / loops.chain.size**2, 9))])


def _is_driven(loops: LoopEquations, unknowns: Array) -> bool:
    """Whether the input can move, and moves everything else one way."""
    if not len(loops.cycles):
        return True
    jacobian = np.delete(linearised(loops.equations, unknowns)[1], loops.input, axis=1)
    least = np.linalg.svd(jacobian, compute_uv=False).min(initial=1)
    return bool(least > 1e-5 and nullity(loops.equations, unknowns) == 1)


def _generic_jacobian(loops: LoopEquations) -> Array:
    """Near the rough places, but at no special pose."""
    shaken = loops.approximate() + 0.1 * np.random.default_rng(0).normal(size=len(loops.scales))
    return linearised(loops.equations, shaken)[1]


def overconstraint_error(loops: LoopEquations) -> MechcadError:
    forces, strengths, _ = np.linalg.svd(np.delete(_generic_jacobian(loops), loops.input, axis=1))
    return DesignError(
        f"too many constraints: {loops.stressed(forces.T[(strengths > 1e-9).sum() :])} lock each other "
        f"({loops.mobility} degrees of freedom, not 1); take out a link, or let a pin slide",
        "links",
    )


def _stuck(loops: LoopEquations, approximate: Array, units: Units) -> MechcadError:
    """Where the loops come nearest to closing, what is left of their gaps pulls on just the links at fault."""
    from scipy.optimize import least_squares

    best = least_squares(
        lambda unknowns: linearised(loops.equations, unknowns)[0],
        approximate + 0.01,
        lambda unknowns: linearised(loops.equations, unknowns)[1],
        ftol=1e-14,
        gtol=1e-14,
        max_nfev=200,
    )
    gap = float(np.linalg.norm(best.fun)) * loops.chain.size
    if gap < 1e-6:
        return GeometryError(
            f"the links close, but {loops.chain.input_name} cannot move them: they are stretched out, or held twice "
            "over; change a length, or drive another link"
        )
    return GeometryError(
        f"the lengths of {loops.stressed(best.fun)} cannot close at any input: they miss by {units.length(gap)}; "
        "change a length or move a pivot by more than that"
    )

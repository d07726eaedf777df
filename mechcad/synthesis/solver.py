"""Decides what a curve tracer's design asks for, and which mechanism does it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mechcad.errors import DesignError
from mechcad.geometry.curve import Curve
from mechcad.geometry.search import maximum
from mechcad.inputs import curves
from mechcad.kit.sizes import KitSizes
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.solution import Solution
from mechcad.model.spec import LARGEST
from mechcad.synthesis.accuracy import tracing_check
from mechcad.synthesis.algebra.equation import Equation
from mechcad.synthesis.coupler.solver import solve_four_bar
from mechcad.synthesis.exact.curves import RecognisedCurve
from mechcad.synthesis.exact.recognition import recognise
from mechcad.synthesis.exact.solver import MECHANISMS, solve_exact
from mechcad.synthesis.families.family import Family
from mechcad.synthesis.families.solver import solve_crossings, solve_envelope
from mechcad.synthesis.pieces import CurvePiece, clip_given_curve, clip_recognised_curve, trace_single_branch
from mechcad.synthesis.plotter.solver import solve_plotter
from mechcad.synthesis.window import Window

if TYPE_CHECKING:
    from mechcad.synthesis.design import CurveTracer

_NEARLY = 0.02  # of the piece's size: farther from the equation than this, a recognised curve is another curve
_SMALLEST = 0.1  # mm


def solve_tracer(design: CurveTracer, context: Context) -> Solution:
    KitSizes.of(design.part, context.units)  # refuses a bad `[part]` before anything is sized by it
    unit = context.units.millimetres
    equation = _equation(design, unit)
    if design.family is None:
        solution = _mechanism(equation, design, context)
    else:
        family = Family.parse(design.family.text(unit), unit)
        if equation is None:
            solution = solve_envelope(family, design, context)
        else:
            solution = solve_crossings(equation.square_free(), family, design, context)
        if design.mechanism != "auto":
            enveloped = solution.figures.get("envelope")
            if equation is None and enveloped is None:
                raise DesignError("needs an equation, and this envelope has no algebraic one", "mechanism")
            solution = _beside(_mechanism(equation or Equation.parse(str(enveloped), unit), design, context), solution)
    return replace(solution, checks=[*solution.checks, *_unused(design, solution)])


def _equation(design: CurveTracer, unit: float) -> Equation | None:
    """The one that is stated, or that of a circle or an ellipse given as a curve."""
    match design.curve:
        case curves.Circle(radius=a, center=center):
            b, turn = a, 1 + 0j
        case curves.Ellipse(a=a, b=b, center=center, angle=angle):
            turn = np.exp(1j * np.radians(angle))
        case _:
            return None if design.equation is None else Equation.parse(design.equation, unit)
    first, second = (complex(turn.real / a, -turn.imag / b), complex(turn.imag / a, turn.real / b))
    circle = Equation.parse("x^2 + y^2 = 1").stated
    return Equation(circle.in_frame(-center[0] * first - center[1] * second, first, second))


def _mechanism(equation: Equation | None, design: CurveTracer, context: Context) -> Solution:
    if equation is None:
        assert design.curve is not None
        return _general(
            _chosen(design, None),
            clip_given_curve(design.curve.curve(context, "curve"), design._window, context.units),
            design,
            context,
        )
    if (shape := recognise(equation)) is None:
        shape = recognise(equation := equation.square_free())
    mechanism, tolerance, units = _chosen(design, shape), design.output.tolerance, context.units
    piece = clip_recognised_curve(shape, equation, design._window, units) if shape else None
    miss = _miss(piece, equation) if piece else np.inf
    if shape and piece and mechanism in MECHANISMS:
        _require_size(piece.curve, design, context)
        if miss <= _NEARLY * Window.around_curve(piece.curve).size:
            return solve_exact(mechanism, shape, piece, equation, design, context)
        mechanism = _chosen(design, None)
    if piece is None or miss > tolerance / 10:
        piece = trace_single_branch(equation, design._window, units)
    # The mechanism is measured against the curve that was traced, so that is measured against the equation.
    solution, subject = _general(mechanism, piece, design, context), "the curve that was traced meets the equation"
    traced = tracing_check("equation", subject, _miss(piece, equation), tolerance, units)
    return replace(solution, checks=[*solution.checks, traced])


def _general(mechanism: str, piece: CurvePiece, design: CurveTracer, context: Context) -> Solution:
    _require_size(piece.curve, design, context)
    solution = (solve_plotter if mechanism == "two-cam" else solve_four_bar)(piece.curve, design, context)
    return replace(solution, checks=[*solution.checks, *piece.checks(context.units)])


def _miss(piece: CurvePiece, equation: Equation) -> float:
    return maximum(lambda t: equation.distance(piece.curve(t)), piece.curve.breaks, 4096).value


def _chosen(design: CurveTracer, shape: RecognisedCurve | None) -> str:
    fitting = [*(name for name, exact in MECHANISMS.items() if isinstance(shape, exact.draws)), "two-cam", "four-bar"]
    if design.mechanism == "auto":
        return fitting[0]
    if design.mechanism in fitting:
        return design.mechanism
    drawn = MECHANISMS[design.mechanism].draws.name
    found = f"the curve is {_a(shape.name)}" if shape else "the curve is not one"
    if shape is None and design.curve is not None:
        found = "needs its equation rather than a curve"
    raise DesignError(f'"{design.mechanism}" draws {_a(drawn)}, and {found}; {_either(fitting)} would fit', "mechanism")


def _a(name: str) -> str:
    return f"an {name}" if name[0] in "aeiou" else f"a {name}"


def _either(names: Sequence[str]) -> str:
    *first, last = (f'"{name}"' for name in names)
    return f"{', '.join(first)} or {last}"


def _require_size(curve: Curve, design: CurveTracer, context: Context) -> None:
    box, key = Window.around_curve(curve), "window" if design.window else "curve" if design.curve else "equation"
    if not box.size >= _SMALLEST:
        size = context.units.length(box.size)
        raise DesignError(
            f"the piece to draw is only {size} across; make it larger, as lengths are in {design.units}", key
        )
    if not abs(box.corners).max() < LARGEST / 20:
        raise DesignError("the piece to draw reaches more than 50 m from the origin; make it smaller or nearer", key)


def _beside(mechanism: Solution, construction: Solution) -> Solution:
    return replace(
        mechanism,
        checks=[*mechanism.checks, *construction.checks],
        figures={**construction.figures, **mechanism.figures},
        drawings=[*construction.drawings, *mechanism.drawings],
        tables={**mechanism.tables, "construction": construction.mechanism.table(0) if construction.mechanism else {}},
    )


def _unused(design: CurveTracer, solution: Solution) -> list[Check]:
    """Keys for another mechanism are allowed, so that the mechanism can be varied."""
    built = solution.figures.get("mechanism")
    owners = {"work": "ellipse-chuck", "plotter": "two-cam", "seed": "four-bar"}
    idle = {key: f'mechanism = "{owner}"' for key, owner in owners.items() if owner != built}
    idle |= dict.fromkeys(("range", "members") * (design.family is None), "a family")
    stated = [key for key in idle if getattr(design, key) != type(design).model_fields[key].default]
    return [Check("unused", "warn", f"{key} belongs to {idle[key]}, and was not used") for key in stated[:1]]

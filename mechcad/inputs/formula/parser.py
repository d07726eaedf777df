"""Turns a formula's text into a tree. Only the operations named here are accepted, and nothing is ever executed."""

from __future__ import annotations

import ast
import math
import re
import warnings
from collections.abc import Sequence

import numpy as np

from mechcad.errors import DesignError
from mechcad.inputs.formula.tree import FUNCTIONS, OPERATORS, Node
from mechcad.model.spec import suggestion

LONGEST = 10_000
DEEPEST = 200

_CONSTANTS = {"pi": math.pi, "tau": math.tau, "e": math.e}
_TWO_ARGUMENTS = ("atan2", "hypot", "min", "max")
_SPELLINGS = str.maketrans(
    {"^": "**", "π": "pi", "θ": "theta", "φ": "phi", "−": "-", "×": "*", "·": "*", "²": "**2", "³": "**3"}
)


def parsed(text: str, variables: Sequence[str]) -> Node:
    """Raises DesignError, without a key, if the text is not a formula in these variables."""
    return _node(_syntax(text), variables, 0)


def shorten_text(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def _syntax(text: str) -> ast.expr:
    """The unchecked syntax tree of a formula's text."""
    if len(text) > LONGEST:
        raise DesignError(f"the formula has {len(text)} characters, and the limit is {LONGEST}")
    plain = " ".join(text.translate(_SPELLINGS).split())
    try:
        if "#" in plain:
            raise SyntaxError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(plain, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        if plain.count("(") != plain.count(")"):
            hint = "its brackets do not match"
        elif "(" * 50 in plain:
            hint = "it is nested too deeply"
        elif "=" in plain:
            hint = "give only the right-hand side, without ="
        elif "°" in plain:
            hint = "its angles are in radians, so write 30° as radians(30)"
        elif re.search(r"(?<![a-zA-Z_])[\d.]+\s*[a-df-zA-Z(]|\)\s*[\w(]", plain):
            hint = "write * for every product, as in 2*x"
        else:
            hint = "use numbers, + - * / ^, brackets and functions such as sin(x)"
        raise DesignError(f"{shorten_text(text)!r} is not a formula; {hint}") from None


def _node(source: ast.expr, variables: Sequence[str], depth: int) -> Node:
    if depth > DEEPEST:
        raise DesignError(f"the formula is nested more than {DEEPEST} deep")
    head: str | type[ast.AST]
    match source:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return _number(number if abs(number) < 1e300 else math.inf)
        case ast.Name(id=written):
            name = written if written in variables else written.lower()
            if name in variables:
                return Node(name)
            if name in _CONSTANTS:
                return Node(_CONSTANTS[name])
            if name in FUNCTIONS:
                raise DesignError(f"{name} is a function; write its argument in brackets, as in {name}(x)")
            raise DesignError(
                f"{shorten_text(written)!r} is not known in this formula; {suggestion(name, [*variables, *_CONSTANTS])}"
            )
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            head, sources = type(op), [left, right]
        case ast.UnaryOp(op=op, operand=operand) if type(op) in OPERATORS:
            head, sources = type(op), [operand]
        case ast.Call(func=ast.Name(id=written), args=sources, keywords=[]):
            head = re.sub("^arc", "a", written.lower())
            if head not in FUNCTIONS:
                hint = "write * for a product" if head in (*variables, *_CONSTANTS) else suggestion(head, FUNCTIONS)
                raise DesignError(f"{shorten_text(written)!r} is not a function; {hint}")
            if len(sources) != (wanted := 2 if head in _TWO_ARGUMENTS else 1):
                raise DesignError(
                    f"{head} takes {wanted} argument{'s' * (wanted - 1)}; a decimal is written with a point"
                )
        case ast.Tuple():
            raise DesignError("the formula has a stray comma; a decimal is written with a point, as in 0.5")
        case _:
            raise DesignError(
                "a formula holds only numbers, + - * / ^, brackets and functions such as sin(x); write * for a product"
            )
    node = Node(head, tuple(_node(each, variables, depth + 1) for each in sources))
    if all(isinstance(argument.head, float) for argument in node.arguments):
        with np.errstate(all="ignore"):
            return _number(float(node.jet({}, 0).value))
    return node


def _number(value: float) -> Node:
    if not math.isfinite(value):
        raise DesignError("a number in the formula is too large, or has no real value")
    return Node(float(value))

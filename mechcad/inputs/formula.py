"""Formulas: arithmetic and a fixed list of functions, evaluated with exact derivatives.

The text is parsed into a syntax tree, and only the nodes named here are accepted. Nothing is ever executed.
"""

from __future__ import annotations

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from mechcad.errors import DesignError
from mechcad.geometry.jet import Array, Function, Jet
from mechcad.geometry.search import grid, maxima, merged, roots
from mechcad.model.spec import Number, suggestion

LONGEST = 10_000
DEEPEST = 200
_SURVEY = 4096

CONSTANTS = {"pi": math.pi, "tau": math.tau, "e": math.e}
_FUNCTIONS: dict[str, Callable[..., Jet]] = {
    "sin": Jet.sin, "cos": Jet.cos, "tan": Jet.tan, "asin": Jet.asin, "acos": Jet.acos, "atan": Jet.atan,
    "sqrt": Jet.sqrt, "exp": Jet.exp, "log": Jet.log, "ln": Jet.log, "abs": Jet.__abs__,
    "sinh": lambda x: (x.exp() - (-x).exp()) / 2,
    "cosh": lambda x: (x.exp() + (-x).exp()) / 2,
    "tanh": lambda x: Jet.where(abs(x.value) < 100, 1 - 2 / ((2 * x).exp() + 1), 0 * x + np.sign(x.value)),
    "radians": lambda x: x * (math.pi / 180),
    "degrees": lambda x: x * (180 / math.pi),
    "atan2": lambda y, x: (x + y * 1j).angle(),
    "hypot": lambda x, y: abs(x + y * 1j),
    "min": lambda a, b: Jet.where(a.value <= b.value, a, b),
    "max": lambda a, b: Jet.where(a.value >= b.value, a, b),
}  # fmt: skip
_TWO_ARGUMENTS = ("atan2", "hypot", "min", "max")
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: lambda x: x,
}  # fmt: skip
_SPELLINGS = str.maketrans(
    {"^": "**", "π": "pi", "θ": "theta", "φ": "phi", "−": "-", "×": "*", "·": "*", "²": "**2", "³": "**3"}
)


@dataclass(frozen=True)
class Node:
    """A number, a variable, or an operator or function (by its Python name) with its arguments."""

    head: float | str | type[ast.AST]
    arguments: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def jet(self, values: Mapping[str, Jet], order: int) -> Jet:
        if isinstance(self.head, float):
            return Jet.constant(self.head, order)
        if isinstance(self.head, str) and not self.arguments:
            return values[self.head]
        arguments = [argument.jet(values, order) for argument in self.arguments]
        if isinstance(self.head, str):
            return _FUNCTIONS[self.head](*arguments)
        if self.head is ast.Pow:
            exponent = self.arguments[1].head
            return (
                arguments[0] ** exponent if isinstance(exponent, float) else (arguments[0].log() * arguments[1]).exp()
            )
        result: Jet = _OPERATORS[self.head](*arguments)
        return result


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Node

    @staticmethod
    @lru_cache(maxsize=256)
    def parse(text: str, *variables: str) -> Formula:
        """Raises DesignError, without a key, if the text is not a formula in these variables."""
        return Formula(text, _node(syntax(text), variables, 0))

    def __call__(self, **values: Jet) -> Jet:
        """The formula's value, in the shape and to the order of its variables."""
        first = next(iter(values.values()))
        with np.errstate(all="ignore"):
            return self.tree.jet(values, first.order) + np.zeros(first.value.shape)

    def over(self, variable: str, start: float, end: float, key: str) -> tuple[Function, Array]:
        """The formula as a function of its one variable, and its breaks: both ends, and any kinks.

        It is refused if it has a pole, or no real value, anywhere from `start` to `end`.
        """

        def bound(node: Node) -> Function:
            return lambda t, order: Formula(self.text, node)(**{variable: Jet.variable(t, order)})

        def refuse(problem: str, at: float) -> DesignError:
            return DesignError(f"{shortened(self.text)!r} {problem} at {variable} = {round(at, 6) + 0:g}", key)

        function, ends = bound(self.tree), np.array([start, end], float)
        for divisor in map(bound, dict.fromkeys(_divisors(self.tree))):
            least, most = maxima(lambda t, f=divisor: abs(f(t, 0).value) * [[-1], [1]], ends, _SURVEY)  # type: ignore[misc]
            if -least.value <= 1e-7 * min(most.value, 1.0):
                raise refuse("divides by zero", least.at)
        t = grid(ends, _SURVEY)
        if (wrong := ~(abs(function(t, 0).value) < 1e12)).any():
            raise refuse("has no finite real value", t[wrong.argmax()])
        kinks = [roots(bound(node), ends, _SURVEY) for node in dict.fromkeys(_switches(self.tree))]
        return function, merged(ends, *kinks)


def formula_in(*variables: str) -> BeforeValidator:
    """For a design's key that holds a formula: `Annotated[str, formula_in("theta")]`. A plain number is one too."""

    def check(value: Any) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise ValueError(f"must be a formula in {' and '.join(variables)}, in quotes")
        return Formula.parse(str(value), *variables).text

    return BeforeValidator(check, json_schema_input_type=str | float)


def _evaluated(value: Any) -> Any:
    return Formula.parse(value).tree.head if isinstance(value, str) else value


Constant = Annotated[Number, BeforeValidator(_evaluated, json_schema_input_type=str | float)]
"""A number that may be written as a formula, such as "2*pi"."""


def function_of(text: str, variable: str, start: float, end: float, key: str) -> tuple[Function, Array]:
    """A formula of one variable as a function that is finite from `start` to `end`, and its breaks."""
    return Formula.parse(text, variable).over(variable, start, end, key)


def shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def syntax(text: str) -> ast.expr:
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
        raise DesignError(f"{shortened(text)!r} is not a formula; {hint}") from None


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
            if name in CONSTANTS:
                return Node(CONSTANTS[name])
            if name in _FUNCTIONS:
                raise DesignError(f"{name} is a function; write its argument in brackets, as in {name}(x)")
            raise DesignError(
                f"{shortened(written)!r} is not known in this formula; {suggestion(name, [*variables, *CONSTANTS])}"
            )
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            head, sources = type(op), [left, right]
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            head, sources = type(op), [operand]
        case ast.Call(func=ast.Name(id=written), args=sources, keywords=[]):
            head = re.sub("^arc", "a", written.lower())
            if head not in _FUNCTIONS:
                hint = "write * for a product" if head in (*variables, *CONSTANTS) else suggestion(head, _FUNCTIONS)
                raise DesignError(f"{shortened(written)!r} is not a function; {hint}")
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


def _divisors(tree: Node) -> Iterator[Node]:
    """The parts of a formula that must not reach zero."""
    for node in tree.walk():
        divisor = None
        if node.head is ast.Div:
            divisor = node.arguments[1]
        elif node.head in ("log", "ln") or (
            node.head is ast.Pow and isinstance(power := node.arguments[1].head, float) and power < 0
        ):
            divisor = node.arguments[0]
        elif node.head == "tan":
            divisor = Node("cos", node.arguments)
        while divisor and (
            divisor.head == "sqrt" or (divisor.head is ast.Pow and isinstance(divisor.arguments[1].head, float))
        ):
            divisor = divisor.arguments[0]
        if divisor and not isinstance(divisor.head, float):
            yield divisor


def _switches(tree: Node) -> Iterator[Node]:
    """The parts of a formula at whose zeros it has a kink or a jump."""
    for node in tree.walk():
        if node.head in ("abs", "atan2"):
            yield node.arguments[0]
        elif node.head in ("min", "max"):
            yield Node(ast.Sub, node.arguments)

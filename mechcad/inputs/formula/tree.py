"""The expression tree of a formula, which is evaluated with exact derivatives."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechcad.geometry.jet import Jet

_TANH_SATURATION = 100  # beyond this tanh is 1 to the last bit, and the exponential could overflow


def _tanh(x: Jet) -> Jet:
    return Jet.where(abs(x.value) < _TANH_SATURATION, 1 - 2 / ((2 * x).exp() + 1), 0 * x + np.sign(x.value))


FUNCTIONS: dict[str, Callable[..., Jet]] = {
    "sin": Jet.sin, "cos": Jet.cos, "tan": Jet.tan, "asin": Jet.asin, "acos": Jet.acos, "atan": Jet.atan,
    "sqrt": Jet.sqrt, "exp": Jet.exp, "log": Jet.log, "ln": Jet.log, "abs": Jet.__abs__,
    "sinh": lambda x: (x.exp() - (-x).exp()) / 2,
    "cosh": lambda x: (x.exp() + (-x).exp()) / 2,
    "tanh": _tanh,
    "radians": lambda x: x * (math.pi / 180),
    "degrees": lambda x: x * (180 / math.pi),
    "atan2": lambda y, x: (x + y * 1j).angle(),
    "hypot": lambda x, y: abs(x + y * 1j),
    "min": lambda a, b: Jet.where(a.value <= b.value, a, b),
    "max": lambda a, b: Jet.where(a.value >= b.value, a, b),
}  # fmt: skip
OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: lambda x: x,
}  # fmt: skip


@dataclass(frozen=True)
class Node:
    """A number, a variable, or an operator or function (by its Python name) with its arguments."""

    head: float | str | type[ast.AST]
    arguments: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        """This node and all those below it."""
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def jet(self, values: Mapping[str, Jet], order: int) -> Jet:
        """The node's value and derivatives, given those of the variables."""
        if isinstance(self.head, float):
            return Jet.constant(self.head, order)
        if isinstance(self.head, str) and not self.arguments:
            return values[self.head]
        arguments = [argument.jet(values, order) for argument in self.arguments]
        if isinstance(self.head, str):
            return FUNCTIONS[self.head](*arguments)
        if self.head is ast.Pow:
            base, exponent = arguments
            constant = _constant_exponent(self)
            return (base.log() * exponent).exp() if constant is None else base**constant
        result: Jet = OPERATORS[self.head](*arguments)
        return result


def find_divisors(tree: Node) -> Iterator[Node]:
    """The parts of a formula that must not reach zero."""
    for node in tree.walk():
        divisor = _own_divisor(node)
        if divisor is None:
            continue
        # A root or a power is zero where its base is, and the zero of the base is found more accurately.
        while divisor.head == "sqrt" or _constant_exponent(divisor) is not None:
            divisor = divisor.arguments[0]
        if not isinstance(divisor.head, float):
            yield divisor


def find_switches(tree: Node) -> Iterator[Node]:
    """The parts of a formula at whose zeros it switches branch, and so has a kink or a jump."""
    for node in tree.walk():
        if node.head in ("abs", "atan2"):
            yield node.arguments[0]
        elif node.head in ("min", "max"):
            yield Node(ast.Sub, node.arguments)


def _own_divisor(node: Node) -> Node | None:
    """The expression at whose zeros this one operation is infinite, if there is one."""
    if node.head is ast.Div:
        return node.arguments[1]
    if node.head == "tan":
        return Node("cos", node.arguments)
    exponent = _constant_exponent(node)
    if node.head in ("log", "ln") or (exponent is not None and exponent < 0):
        return node.arguments[0]
    return None


def _constant_exponent(node: Node) -> float | None:
    """The exponent, if the node raises something to a fixed power."""
    if node.head is not ast.Pow:
        return None
    exponent = node.arguments[1].head
    return exponent if isinstance(exponent, float) else None

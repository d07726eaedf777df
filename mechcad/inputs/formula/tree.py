"""A formula as a tree of operations, evaluated with exact derivatives."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechcad.geometry.jet import Jet

FUNCTIONS: dict[str, Callable[..., Jet]] = {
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
            return FUNCTIONS[self.head](*arguments)
        if self.head is ast.Pow:
            exponent = self.arguments[1].head
            return (
                arguments[0] ** exponent if isinstance(exponent, float) else (arguments[0].log() * arguments[1]).exp()
            )
        result: Jet = OPERATORS[self.head](*arguments)
        return result


def divisors(tree: Node) -> Iterator[Node]:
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


def switches(tree: Node) -> Iterator[Node]:
    """The parts of a formula at whose zeros it has a kink or a jump."""
    for node in tree.walk():
        if node.head in ("abs", "atan2"):
            yield node.arguments[0]
        elif node.head in ("min", "max"):
            yield Node(ast.Sub, node.arguments)

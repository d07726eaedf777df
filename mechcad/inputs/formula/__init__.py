"""Formulas: arithmetic and a fixed list of functions, parsed and never run."""

from mechcad.inputs.formula.function import Constant, Formula, PoleError, formula_in, function_of
from mechcad.inputs.formula.parser import shortened
from mechcad.inputs.formula.tree import Node

__all__ = ["Constant", "Formula", "Node", "PoleError", "formula_in", "function_of", "shortened"]

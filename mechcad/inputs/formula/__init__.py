"""Formulas: arithmetic and a fixed list of functions. They are parsed, and never run as code."""

from mechcad.inputs.formula.function import Constant, Formula, PoleError, compile_formula, formula_in
from mechcad.inputs.formula.parser import shorten_text
from mechcad.inputs.formula.tree import Node

__all__ = ["Constant", "Formula", "Node", "PoleError", "compile_formula", "formula_in", "shorten_text"]

"""Closes the small gaps and kinks that rounding and careless snapping leave between a drawing's edges."""

import numpy as np

from mechcad.geometry.jet import Array
from mechcad.inputs.drawings.edges import Edges

_KINK = np.radians(0.5)
_SHIFT = 0.002  # mm by which an edge may move to take a kink out
_HERMITE = np.array([[1, 0, -3, 2], [0, 0, 3, -2], [0, 1, -2, 1], [0, 0, -1, 1]])
_LINEAR = np.array([[1, -1, 0, 0], [0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])


def gaps(edges: Edges, *, closed: bool) -> Array:
    """From the end of the edge before to each edge's start."""
    found = edges.start - np.roll(edges.end, 1)
    found[0] *= closed
    return np.asarray(np.where(abs(found) > 1e-10, found, 0))


def mended(edges: Edges, *, closed: bool) -> Edges:
    """Edges are first lengthened or trimmed along themselves, and bent only for what is left. Lines stay straight."""
    edges = _without_specks(edges, closed)
    if gaps(edges, closed=closed).any():
        for _ in range(2):
            edges = _run_on(edges, gaps(edges, closed=closed))
        step, share = gaps(edges, closed=closed), _share(edges, edges.lengths)
        edges = _bent(edges, -share * step, np.roll((1 - share) * step, -1))
    return _without_kinks(edges, closed)


def _without_specks(edges: Edges, closed: bool) -> Edges:
    """An edge far shorter than its neighbours, such as the one that closes a rounded path, only bridges a gap."""
    lengths = edges.lengths
    speck = (lengths < 0.01) & (lengths < np.minimum(np.roll(lengths, 1), np.roll(lengths, -1)) / 50) | (lengths < 1e-6)
    return edges[~speck] if (~speck).sum() > closed else edges


def _run_on(edges: Edges, step: Array) -> Edges:
    """At a corner the two edges run to their crossing, and at a smooth joint to where their directions agree."""
    arriving, leaving = np.roll(edges.arriving, 1), edges.leaving
    earlier, later = -np.roll(edges.reversed().bends[::-1], 1), edges.bends
    local, turns = step * np.exp(-1j * np.angle(arriving)), edges.turns
    with np.errstate(all="ignore"):
        agreeing = np.nan_to_num((turns - earlier * local.real) / (later - earlier) - local.real / 2)
        agreeing = local.real / 2 + agreeing.clip(-abs(step), abs(step)) * (abs(later - earlier) > 1e-3 * abs(later))
        back = np.where(abs(np.sin(turns)) > 0.2, local.imag / np.sin(turns), agreeing)
        low = -np.nan_to_num(back / abs(leaving)).clip(-0.3, 0.3)
        high = 1 + np.roll(np.nan_to_num((local.real - back * np.cos(turns)) / abs(arriving)), -1).clip(-0.3, 0.3)
    terms = np.zeros_like(edges.terms)
    for column in edges.terms.T[::-1]:  # Horner's rule, for the series at low + (high - low) u
        terms = terms * low[:, None] + np.roll(terms, 1, axis=1) * (high - low)[:, None]
        terms[:, 0] += column
    return Edges(terms, edges.widths * (high - low))


def _share(edges: Edges, weights: Array) -> Array:
    """How much of the change at its start an edge takes. Between a line and a curve, the curve takes all."""
    before, straight = np.roll(weights, 1), edges.straight
    return np.where(straight == np.roll(straight, 1), weights / (weights + before), ~straight)


def _bent(edges: Edges, *changes: Array) -> Edges:
    """With changes to the start, the end, and then the velocities there."""
    amounts, terms = np.column_stack(changes), edges.terms.copy()
    terms[:, :4] += np.where(
        edges.straight[:, None], amounts @ _LINEAR[: len(changes)], amounts @ _HERMITE[: len(changes)]
    )
    return Edges(terms, edges.widths)


def _without_kinks(edges: Edges, closed: bool) -> Edges:
    turns, lengths, straight = edges.turns, edges.lengths, edges.straight
    share = _share(edges, 1 / lengths)
    moved = 0.15 * abs(turns) * np.maximum(share * lengths, (1 - share) * np.roll(lengths, 1))
    slight = (abs(turns) > 1e-8) & (abs(turns) < _KINK) & (moved < _SHIFT) & ~(straight & np.roll(straight, 1))
    slight[0] &= closed
    turns, still = np.where(slight, turns, 0), np.zeros(len(edges))
    leaving = edges.leaving * (np.exp(-1j * share * turns) - 1)
    return _bent(edges, still, still, leaving, edges.arriving * (np.exp(1j * np.roll((1 - share) * turns, -1)) - 1))

"""Picks the outline that a drawing is about, at its true size, and says what was assumed on the way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from mechcad.errors import DesignError
from mechcad.geometry.contour import xy
from mechcad.inputs.drawings.chains import EntityChain, Network
from mechcad.inputs.drawings.edges import Affine
from mechcad.inputs.drawings.frames import frame_of, framed, is_bore, is_rectangle
from mechcad.inputs.drawings.healing import gaps
from mechcad.inputs.drawings.sketch import DrawingEntity, Sketch
from mechcad.inputs.drawings.units import DrawingUnit
from mechcad.inputs.text import read_bytes
from mechcad.model.check import Check
from mechcad.model.context import Context
from mechcad.model.spec import normalise_choice, suggestion

SUFFIXES = (".dxf", ".svg", ".svgz")
_WIDE_GAP = 0.03  # of the drawing: a gap that was surely not meant, though too wide to close unasked


def read_sketch(path: Path, key: str) -> Sketch:
    data = read_bytes(path, key)
    if path.suffix.lower() == ".dxf":
        from mechcad.inputs.drawings.dxf import read_dxf

        return read_dxf(path, data, key)
    from mechcad.inputs.drawings.svg import read_svg

    return read_svg(path.name, data, key)


def _largest(chains: Sequence[EntityChain]) -> EntityChain:
    """An open chain beats an outline only if it could be a broken outline round it, or dwarfs it."""
    loop = next((chain for chain in chains if chain.closed), None)
    if loop is None or chains[0].hull.contains(loop.hull) or chains[0].size > 20 * loop.size:
        return chains[0]
    return loop


def _roughly(strokes: Sequence[DrawingEntity]) -> EntityChain:
    """The largest chain when even wide gaps are closed, which needs no units and so can help to settle them."""
    points = xy(np.concatenate([stroke.edges.start for stroke in strokes]))
    extent = np.ptp(np.quantile(points, [0.02, 0.98], axis=0), axis=0).max()
    return _largest(Network(strokes, _WIDE_GAP * max(extent, strokes[0].edges.lengths.max())).chains())


def _rivalry(chosen: EntityChain, reach: shapely.Geometry, other: EntityChain) -> str | None:
    """How another chain stands to the chosen one, if it might have been meant. `reach` is a little wider than that."""
    if reach.contains(other.hull):
        large = other.closed and 0.25 * chosen.size < other.size < 0.99 * chosen.size
        return "a large outline, which is no bore, inside" if large and not is_bore(other) else None
    if other.closed and chosen.region.intersects(other.line):
        return "an outline that crosses"
    large = other.size > 0.5 * chosen.size and (other.closed or len(other.edges) > 2)
    return "another large curve beside" if large else None


@dataclass(frozen=True, eq=False)
class ImportedDrawing:
    """A sketch with the choices that a design makes about it. `key` is that of the curve."""

    sketch: Sketch
    context: Context
    key: str
    layer: str | None
    units: str | None
    gap: float
    closed: bool | None
    unframed: bool = False

    def outline(self) -> tuple[EntityChain, list[EntityChain]]:
        """The chosen chain, in millimetres, and the outlines that lie inside it on any layer."""
        drawn = self._candidates()
        rough = _roughly(drawn)
        unit = DrawingUnit.of(self.sketch, rough.across, self.units, self.context.units)
        scale = Affine(unit.millimetres)
        scaled = {stroke: replace(stroke, edges=stroke.edges.mapped(scale)) for stroke in self.sketch.strokes}
        strokes = [scaled[stroke] for stroke in drawn]
        chains = Network(strokes, self.gap).chains()
        chosen = _largest(chains)
        if frame := self._frame(chosen, chains, strokes):
            kept = [stroke for stroke in self.sketch.strokes if scaled[stroke] not in frame]
            return replace(self, sketch=replace(self.sketch, strokes=kept), unframed=True).outline()
        self.context.notes.append(unit.note(self.sketch.name, rough.across, self.key, self.context.units))
        self._warn_of_the_rest()
        self._refuse_gaps(chosen, replace(rough, edges=rough.edges.mapped(scale)))
        self._refuse_unjoined(chosen, chains)
        visible = [stroke for stroke in scaled.values() if not stroke.hidden]
        around = Network(visible, self.gap).chains() if visible and visible != strokes else chains
        holes = [each for each in around if each.closed and each.size < 0.99 * chosen.size and chosen.holds(each)]
        if is_rectangle(chosen):
            self._doubt_rectangle(chosen, holes if self.layer is None else chains, strokes)
        self._warn_of_rivals(chosen, chains if self.layer else around)
        return chosen, holes

    def _warn(self, message: str) -> None:
        self.context.notes.append(Check("drawing_outline", "warn", f"{self.sketch.name} {message}"))

    @property
    def _skipped(self) -> str:
        return ", ".join(f"{what} ({count})" for what, count in self.sketch.skipped.items())

    def _warn_of_the_rest(self) -> None:
        if self._skipped:
            self._warn(f"also holds {self._skipped}, which were passed over")
        if self.unframed:
            self._warn("has a rectangle round its outline, which was passed over as a frame or the page")

    def _candidates(self) -> list[DrawingEntity]:
        """What is on the layer; without one, what is visible, and drawn solid if anything is."""
        strokes, skipped = self.sketch.strokes, self._skipped
        if self.layer is not None and strokes:
            names = list(dict.fromkeys(name for stroke in strokes for name in stroke.layers))
            if (layer := normalise_choice(self.layer, names)) not in names:
                hint = suggestion(self.layer, names[:50]) if names else "it has no layers, so leave the key out"
                raise DesignError(f"{self.sketch.name} has no curves on {self.layer!r}; {hint}", f"{self.key}.layer")
            strokes = [stroke for stroke in strokes if layer in stroke.layers]
        visible = [stroke for stroke in strokes if not stroke.hidden] or (strokes if self.layer else [])
        if not visible:
            others = f", only {skipped}; draw or explode the outline as curves in the xy plane" if skipped else ""
            raise self.sketch.error(f"shows no lines, arcs or curves{others}")
        return [stroke for stroke in visible if not stroke.dashed] or visible

    def _refuse_gaps(self, chosen: EntityChain, rough: EntityChain) -> None:
        """A broken outline must never leave its bore to be taken for it."""
        if self.closed is False or (chosen.closed and rough.size < 2 * chosen.size):
            return
        if not rough.closed and not self.closed and not chosen.closed and rough.size < 1.2 * chosen.size:
            return
        steps, units = abs(gaps(rough.edges, closed=rough.closed or bool(self.closed))), self.context.units
        if steps.max() > self.gap:
            where = f"{units.length(steps.max())} at {units.point(rough.edges.start[steps.argmax()])}"
            advice = f"mend it, or close it with {self.key}.gap = {units.at_least(1.01 * steps.max())}"
            raise self.sketch.error(f"has a gap of {where} in its outline; {advice} (or keep it with closed = false)")

    def _refuse_unjoined(self, chosen: EntityChain, chains: list[EntityChain]) -> None:
        """Curves that cross, or that lie far apart, make no outline; what they surround is no stand-in for it."""
        larger = chains[0]
        if chosen.closed and larger.size > 1.5 * chosen.size and not larger.edges.straight.all():
            ends = " to ".join(map(self.context.units.point, (larger.edges.start[0], larger.edges.end[-1])))
            raise self.sketch.error(
                f"has an open curve, from {ends}, that is larger than any closed one; "
                f"trim the outline so that its pieces meet end to end, or choose by {self.key}.layer"
            )

    def _frame(
        self, chosen: EntityChain, chains: list[EntityChain], strokes: list[DrawingEntity]
    ) -> set[DrawingEntity]:
        """What to pass over, if the largest outline is a frame that no choice of layer would leave out."""
        if self.unframed or not is_rectangle(chosen) or (part := framed(chosen, chains)) is None:
            return set()
        shared = {strokes[k].layers for k in chosen.strokes} & {strokes[k].layers for k in part.strokes}
        return frame_of(part, strokes) if shared or self.layer is not None else set()

    def _doubt_rectangle(self, chosen: EntityChain, others: list[EntityChain], strokes: list[DrawingEntity]) -> None:
        if not any(other is not chosen and other.closed and chosen.holds(other) for other in others):
            return
        doubt = "has a rectangle round its other outlines, which may be a frame or the page"
        own = {strokes[k].layers for k in chosen.strokes}
        if self.layer is None and any(stroke.layers not in own for stroke in strokes):
            names = ", ".join(dict.fromkeys([each.layers[-1] for each in strokes if each.layers][:500]))[:200]
            raise DesignError(f"{self.sketch.name} {doubt}; name the outline's layer, of {names}", f"{self.key}.layer")
        self._warn(f"{doubt}; it was taken as the outline, so delete it if it is not")

    def _warn_of_rivals(self, chosen: EntityChain, chains: list[EntityChain]) -> None:
        """Of an outline that could as well have been meant, and of curves that were left untrimmed."""
        reach = chosen.hull.buffer(max(2 * self.gap, 0.003 * chosen.across))
        for other in chains:
            if other is not chosen and (what := _rivalry(chosen, reach, other)):
                where = self.context.units.point(complex(*other.hull.centroid.coords[0]))
                layers = dict.fromkeys(stroke.layers[0] for stroke in self.sketch.strokes if stroke.layers)
                advice = (
                    f"trim or delete it, or choose by {self.key}.layer (it has {', '.join(layers)[:200] or 'none'})"
                )
                self._warn(f"has {what} the one that was used, about {where}; {advice}")
                return

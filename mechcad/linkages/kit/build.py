"""Makes and checks a kit. If it does not go together, looks for a cover or a size of pin with which it would."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mechcad.kit.interference import clash_check
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.chain import listed
from mechcad.linkages.kit.assembly import LinkageKit
from mechcad.linkages.kit.checks import slot_checks, wall_check
from mechcad.linkages.kit.layout import KitLayout, lay_out
from mechcad.linkages.kit.slots import lay_slots
from mechcad.linkages.outputs import LinkageAnalysis
from mechcad.linkages.scene import Rig
from mechcad.model.check import Check

_SLIMMER = (0.75, 0.5, 0.25)


@dataclass(frozen=True, eq=False)
class CheckedKit:
    kit: LinkageKit
    checks: list[Check]

    @property
    def jams(self) -> bool:
        return any(map(_is_jam, self.checks))

    def advised(self, cure: str) -> CheckedKit:
        checks = [replace(each, message=f"{each.message}; {cure}") if _is_jam(each) else each for each in self.checks]
        return replace(self, checks=checks)


def _is_jam(check: Check) -> bool:
    """Parts that hit or holes that meet, which other hardware might cure."""
    return check.status == "fail" and check.value == 0


def make_kit(study: LinkageAnalysis, rig: Rig, sizes: KitSizes) -> CheckedKit:
    """A size that the design states is kept, and the one that would work is only advised."""
    stock, units = study.design.part, study.units
    first = _checked(_layout(study, sizes, cover=stock.cover), study, rig)
    if not first.jams:
        return first
    for slimmer in _slimmer(sizes):
        layout = _layout(study, slimmer, cover=stock.cover)
        if layout.stacking.sound and not (other := _checked(layout, study, rig)).jams:
            if stock.pin is None and stock.width is None:
                return other
            pin, width = (f"{size / units.millimetres:.6g}" for size in (slimmer.pin, slimmer.width))
            return first.advised(f"part.pin = {pin} with part.width = {width} would pass")
    if (
        not stock.cover
        and (covered := _layout(study, sizes, cover=True)).hung
        and not _checked(covered, study, rig).jams
    ):
        return first.advised(f"part.cover = true would pass, with {listed(covered.hung)} hung from a plate on top")
    return first.advised("smaller pins do not help, so shorten drive.range or move those joints apart")


def _slimmer(sizes: KitSizes) -> Iterator[KitSizes]:
    for share in _SLIMMER:
        slimmer = replace(sizes, pin=share * sizes.pin, width=share * sizes.width)
        if slimmer.fit < slimmer.lip:
            yield slimmer


def _layout(study: LinkageAnalysis, sizes: KitSizes, *, cover: bool) -> KitLayout:
    design, movement = study.design, study.movement
    slots = lay_slots(movement, design.sliders, sizes, design.output.tolerance)
    return lay_out(movement, slots, study.slits, sizes, cover=cover)


def _checked(layout: KitLayout, study: LinkageAnalysis, rig: Rig) -> CheckedKit:
    kit, units = LinkageKit(layout, rig, study.design.output), study.units
    wall = wall_check(kit, study.design.limits.wall, units)
    clash = clash_check(kit.stack, layout.film, layout.sizes.clearance, units)
    if clash.status == "fail" and not layout.stacking.sound:
        clash = replace(clash, message=f"no order of layers works: {clash.message}")
    return CheckedKit(kit, [*slot_checks(layout, units), wall, clash])

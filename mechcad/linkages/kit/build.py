"""Makes and checks a kit. If it does not go together, looks for a cover or a size of pin with which it would."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mechcad.kit.interference import clash_check
from mechcad.kit.sizes import KitSizes
from mechcad.linkages.chain import listed
from mechcad.linkages.design import Linkage
from mechcad.linkages.kinematics import LinkageKinematics
from mechcad.linkages.kit.assembly import LinkageKit
from mechcad.linkages.kit.checks import slot_checks, wall_check
from mechcad.linkages.kit.layout import KitLayout, lay_out
from mechcad.linkages.kit.slots import lay_slots
from mechcad.linkages.reading import read_slits
from mechcad.model.check import Check
from mechcad.model.units import Units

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


def make_kit(design: Linkage, kinematics: LinkageKinematics, units: Units) -> CheckedKit:
    """A size that the design states is kept, and the one that would work is only advised."""
    stock, sizes = design.part, KitSizes.of(design.part, units)
    first = _checked(_layout(design, kinematics, sizes, cover=stock.cover), design, units)
    if not first.jams:
        return first
    for slimmer in _slimmer(sizes):
        layout = _layout(design, kinematics, slimmer, cover=stock.cover)
        if layout.stacking.sound and not (other := _checked(layout, design, units)).jams:
            if stock.pin is None and stock.width is None:
                return other
            pin, width = (f"{size / units.millimetres:.6g}" for size in (slimmer.pin, slimmer.width))
            return first.advised(f"part.pin = {pin} with part.width = {width} would pass")
    if (
        not stock.cover
        and (covered := _layout(design, kinematics, sizes, cover=True)).hung
        and not _checked(covered, design, units).jams
    ):
        return first.advised(f"part.cover = true would pass, with {listed(covered.hung)} hung from a plate on top")
    return first.advised("smaller pins do not help, so shorten drive.range or move those joints apart")


def _slimmer(sizes: KitSizes) -> Iterator[KitSizes]:
    for share in _SLIMMER:
        slimmer = replace(sizes, pin=share * sizes.pin, width=share * sizes.width)
        if slimmer.fit < slimmer.lip:
            yield slimmer


def _layout(design: Linkage, kinematics: LinkageKinematics, sizes: KitSizes, *, cover: bool) -> KitLayout:
    slots = lay_slots(kinematics, design.sliders, sizes, design.output.tolerance)
    return lay_out(kinematics, slots, read_slits(design, kinematics.chain), sizes, cover=cover)


def _checked(layout: KitLayout, design: Linkage, units: Units) -> CheckedKit:
    kit = LinkageKit(layout, design.output)
    wall = wall_check(kit, design.limits.wall, units)
    clash = clash_check(kit.stack, layout.film, layout.kinematics.input, layout.sizes.clearance, units)
    if clash.status == "fail" and not layout.stacking.sound:
        clash = replace(clash, message=f"no order of layers works: {clash.message}")
    return CheckedKit(kit, [*slot_checks(layout, units), wall, clash])

"""Makes and checks a kit. If it does not go together, looks for a cover or a size of pin with which it would."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from mechcad.linkages.chain import listed
from mechcad.linkages.kit.checks import clash_check, slot_checks, wall_check
from mechcad.linkages.kit.hardware import Kit
from mechcad.linkages.kit.layout import Layout, lay_out, with_cover
from mechcad.linkages.kit.sizes import Sizes
from mechcad.linkages.kit.slots import lay_slots
from mechcad.linkages.scene import Rig
from mechcad.linkages.study import Study
from mechcad.model.check import Check

_SLIMMER = (0.75, 0.5, 0.25)


@dataclass(frozen=True, eq=False)
class CheckedKit:
    kit: Kit
    checks: list[Check]

    @property
    def jams(self) -> bool:
        """Whether it fails in a way that other hardware might cure."""
        return any(check.status == "fail" and check.name != "slots" for check in self.checks)

    def advised(self, cure: str) -> CheckedKit:
        checks = [
            replace(check, message=f"{check.message}; {cure}")
            if check.status == "fail" and check.name != "slots"
            else check
            for check in self.checks
        ]
        return replace(self, checks=checks)


def make_kit(study: Study, rig: Rig, sizes: Sizes) -> CheckedKit:
    """A size that the design states is kept, and the one that would work is only advised."""
    stock, units = study.design.part, study.units
    first = _checked(_layout(study, sizes), study, rig)
    if not first.jams:
        return first
    for slimmer in _slimmer(sizes):
        if not (other := _checked(_layout(study, slimmer), study, rig)).jams:
            if stock.pin is None and stock.width is None:
                return other
            pin, width = (f"{size / units.millimetres:.6g}" for size in (slimmer.pin, slimmer.width))
            return first.advised(f"part.pin = {pin} with part.width = {width} would pass")
    covered = None if stock.cover or first.kit.layout.stacking.sound else with_cover(first.kit.layout)
    if covered and not _checked(covered, study, rig).jams:
        return first.advised(f"part.cover = true would pass, with {listed(covered.hung)} hung from a plate on top")
    return first.advised("smaller pins do not help, so shorten drive.range or move those joints apart")


def _slimmer(sizes: Sizes) -> Iterator[Sizes]:
    for share in _SLIMMER:
        slimmer = replace(sizes, pin=share * sizes.pin, width=share * sizes.width)
        if slimmer.fit < slimmer.lip:
            yield slimmer


def _layout(study: Study, sizes: Sizes) -> Layout:
    design, movement = study.design, study.movement
    layout = lay_out(movement, lay_slots(movement, design.sliders, sizes, design.output.tolerance), sizes)
    return (with_cover(layout) if design.part.cover and not layout.stacking.sound else None) or layout


def _checked(layout: Layout, study: Study, rig: Rig) -> CheckedKit:
    kit, units = Kit(layout, rig, study.design.output), study.units
    wall = wall_check(kit, study.design.limits.wall, units)
    return CheckedKit(kit, [*slot_checks(layout, units), wall, clash_check(kit, units)])

"""A stand-in for the disc cam's solver, with fixes that are known and builds that are counted."""

from dataclasses import replace

from mechcad.errors import DesignError
from mechcad.kinds import KINDS
from mechcad.model.check import Check
from mechcad.model.solution import Solution

FIX = {"rpm": 50, "name": "it's slow", "follower": {"type": "flat"}, "output.kerf": None}

built_speeds = []


def install(monkeypatch):
    """Returns a list to which each build adds its rpm."""
    monkeypatch.setitem(KINDS, "disc-cam", replace(KINDS["disc-cam"], solver=f"{__name__}:solve"))
    built_speeds.clear()
    return built_speeds


def solve(design, context):
    """Fails above 50 rpm, and refuses above 1000."""
    built_speeds.append(design.rpm)
    if design.rpm > 1000:
        raise DesignError("is far too fast", "rpm", FIX)
    if design.rpm > 50:
        return Solution([Check("speed", "fail", "too fast", design.rpm, 50, fix=FIX)], {"speed_rpm": design.rpm})
    return Solution([Check("speed", "pass", "slow enough", design.rpm, 50)], {"speed_rpm": design.rpm})

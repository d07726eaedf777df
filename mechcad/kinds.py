"""Every kind of design, and where its class lives. Classes are imported only when they are used."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mechcad.model.design import Design

KINDS = {
    "disc-cam": "mechcad.cams.design:DiscCam",
    "frenet-chain": "mechcad.linkages.frenet.design:FrenetChain",
}


def design_class(kind: str) -> type[Design]:
    module, name = KINDS[kind].split(":")
    found: type[Design] = getattr(import_module(module), name)
    return found

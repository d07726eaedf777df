"""The design of a planar linkage."""

from typing import Annotated, Literal

from pydantic import Field

from mechcad.kit.sizes import KitStock
from mechcad.linkages.spec import LinkageDrive, LinkageLimits, LinkageLoad, Slider, SweptOutline
from mechcad.model.design import Design
from mechcad.model.spec import Length, Point, Positive


class Linkage(Design):
    """Flat links, joined by pins and sliders, with one degree of freedom."""

    kind: Literal["linkage"] = "linkage"
    ground: Annotated[dict[str, Point], Field(max_length=200)] = Field(default_factory=dict)
    """The exact place of each fixed joint, by name."""
    joints: Annotated[dict[str, Point], Field(max_length=400)]
    """The rough place of each moving joint and marked point, all in one pose. They choose the assembly."""
    links: Annotated[dict[str, dict[str, Length | Point]], Field(min_length=1, max_length=100)]
    """Each link's exact shape: lengths such as `A-B = 40`, and places in its own frame such as `P = [20, 5]`."""
    sliders: Annotated[tuple[Slider, ...], Field(max_length=100)] = ()
    """The joints that run along guides."""
    drive: LinkageDrive
    """What moves the linkage, and how far."""
    rpm: Positive | None = None
    """The speed of a driving link. Rates are per second with it, and per radian of the input without."""
    speed: Length | None = None
    """The speed of a driving slider, in length per second. The default is 1."""
    loads: Annotated[tuple[LinkageLoad, ...], Field(max_length=400)] = ()
    """What the linkage works against. The input torque or force is found from them."""
    trace: tuple[str, ...] | None = None
    """The points whose paths are drawn. The default is the marked points: those that join nothing."""
    centrodes: tuple[str, ...] = ()
    """The links whose fixed and moving centrodes are wanted."""
    envelopes: tuple[str, ...] = ()
    """The lines whose envelopes are wanted: a link's name for its x axis, or two points of one link, as "A-B"."""
    slits: Annotated[tuple[str, ...], Field(max_length=100)] = ()
    """Narrow slits to cut for ruling lines with a pencil, each between two points of one link, as "A-B"."""
    swept: Annotated[tuple[SweptOutline, ...], Field(max_length=100)] = ()
    """The swept outlines that are wanted."""
    limits: LinkageLimits = LinkageLimits()
    """What the linkage must meet."""
    part: KitStock = KitStock()
    """The material and the fits of the kit."""


LinkageSource = Annotated[str | Linkage, Field(union_mode="left_to_right")]
"""The type of a key that holds a linkage: a design file, a template's name, or a table in the outer design's units."""

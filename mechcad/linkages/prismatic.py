"""Links that can only slide on each other, because one has two joints in parallel guides of the other."""

from dataclasses import dataclass
from itertools import combinations
from math import sqrt

from mechcad.linkages.chain import GROUND, PlanarChain

PARALLEL = 1e-9
"""The sine of the largest angle between lines that count as parallel."""


@dataclass(frozen=True)
class Tie:
    """The turn of `rider`, which has the two `joints`, is always that of `on` times `turn`."""

    rider: str
    on: str
    joints: tuple[str, str]
    turn: complex


def ties_of(chain: PlanarChain) -> list[Tie]:
    """A rider could lie either way along its guides; the rough places say which."""
    ties = []
    for a, b in combinations((track for track in chain.tracks if track.straight), 2):
        if a.on != b.on or abs((a.direction / b.direction).imag) > PARALLEL:
            continue
        across = ((b.point - a.point) / a.direction).imag
        for rider, places in chain.links.items():
            if (
                a.joint in places
                and b.joint in places
                and abs(chord := places[b.joint] - places[a.joint]) > abs(across)
            ):
                along = sqrt(abs(chord) ** 2 - across**2)
                rough = _rough_turn(chain, rider) / _rough_turn(chain, a.on)
                ahead, back = (a.direction * complex(side * along, across) / chord for side in (1, -1))
                ties.append(
                    Tie(rider, a.on, (a.joint, b.joint), ahead if abs(ahead - rough) <= abs(back - rough) else back)
                )
    return ties


def _rough_turn(chain: PlanarChain, link: str) -> complex:
    return 1 if link == GROUND else chain.rough_turn(link)

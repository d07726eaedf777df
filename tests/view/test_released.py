"""The routes that a release served still answer."""

import json
from pathlib import Path

RELEASED = json.loads((Path(__file__).parents[1] / "released" / "0.1-plugins.json").read_bytes())


def test_every_released_route_answers(ask):
    for route in RELEASED["view_routes"]["GET"]:
        assert ask(route).status == 200, route
    for route in RELEASED["view_routes"]["POST"]:
        assert ask(route, {}).status == 200, route


def test_the_state_has_its_released_names(ask):
    state = ask("/state").json
    assert set(RELEASED["view_state"]) <= set(state)
    assert set(RELEASED["view_field"]) <= set(state["fields"][0])

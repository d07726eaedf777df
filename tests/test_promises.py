"""What a release gave its users must go on working. `released/` holds it as it was: add to it, and never edit it."""

import json
from pathlib import Path

import pytest
import typer

import mechcad
from mechcad.cli import app
from mechcad.model.design_data import toml_text

RELEASED = json.loads((Path(__file__).parent / "released" / "0.1.json").read_bytes())


def test_every_public_name_is_still_there():
    assert set(RELEASED["names"]) <= set(mechcad.__all__)
    assert all(getattr(mechcad, name) for name in mechcad.__all__)


def test_every_command_still_takes_its_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in RELEASED["commands"].items():
        assert set(flags) <= {flag for parameter in commands[name].params for flag in parameter.opts}


@pytest.mark.parametrize("saved", RELEASED["reports"], ids=lambda saved: saved["design"]["name"])
def test_the_design_in_a_saved_report_still_gives_its_figures_checks_and_columns(saved, tmp_path):
    (tmp_path / "saved.toml").write_text(toml_text(saved["design"]), "utf-8")
    result = mechcad.load(tmp_path / "saved.toml").build()
    assert result.ok
    assert set(saved["figures"]) <= set(result.figures)
    assert set(saved["checks"]) <= {check.name for check in result.checks}
    assert set(saved["columns"]) <= set(result.motion)

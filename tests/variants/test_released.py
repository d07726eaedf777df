"""A sweep that version 0.1 saved. The archive holds disc.toml, and its sweep of three radii in out/."""

import json
import zipfile
from pathlib import Path

import pytest
from pytest import approx

import mechcad
from mechcad.variants import sweeping
from mechcad.variants.outcome import Stamp


@pytest.fixture
def saved(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "released" / "0.1-sweep.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / "out"


def sweep(saved, radii, **more):
    design = saved.with_name("disc.toml")
    return mechcad.sweep(design, {"profile.radius": radii}, folder=saved, formats=["svg"], jobs=1, **more)


def test_a_stamp_keeps_its_fields(saved):
    text = (saved / ".mechcad-sweep" / "radius=30.json").read_bytes()
    old = json.loads(text)
    assert old["pieces"] and old["thumbnail"]
    assert old.items() <= Stamp.model_validate_json(text).model_dump(mode="json").items()


def test_it_is_resumed_and_its_stored_parts_are_laid_out(saved, monkeypatch):
    monkeypatch.setattr(sweeping, "__version__", "0.1.0")
    old_layout = (saved / "sheets" / "sheets.csv").read_bytes()
    done = sweep(saved, [30, 35, -1], sheet=mechcad.Sheet(width=200, height=100))
    assert (done.skipped, [variant.ok for variant in done.variants]) == (3, [True, True, False])
    assert done.variants[1].figures["base_radius_mm"] == approx(30)
    assert (saved / "sheets" / "sheets.csv").read_bytes() == old_layout


def test_a_later_version_replaces_it(saved, monkeypatch):
    monkeypatch.setattr(sweeping, "__version__", "9.0.0")
    done = sweep(saved, [30, 40])
    assert (done.ok, done.skipped) == (True, 0)
    assert sorted(path.name for path in saved.glob("[!.]*") if path.is_dir()) == ["radius=30", "radius=40"]

import pytest

import mechcad
from mechcad.catalogue import summary, templates
from mechcad.kinds import KINDS
from tests.exported import report, shape


@pytest.mark.parametrize("name", templates())
def test_a_template_passes_its_checks_and_gives_files_that_a_shop_can_cut(name, tmp_path):
    assert 20 < len(summary(templates()[name])) < 100
    result = mechcad.load(name).build()
    assert result.ok, [check.message for check in result.checks if check.status == "fail"]
    result.export(tmp_path, ["dxf", "csv"])
    for part in report(tmp_path)["parts"]:
        for file in part["files"]:
            assert shape(tmp_path / file, 0.01).area > 1


def test_every_kind_has_a_template():
    assert {mechcad.load(name).kind for name in templates()} == set(KINDS)

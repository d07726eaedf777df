"""The JSON Schema of design files."""

from typing import Any

from pydantic.json_schema import models_json_schema

from mechcad.kinds import KINDS
from mechcad.loading import design_class


def schema() -> dict[str, Any]:
    classes = [design_class(kind) for kind in KINDS]
    references, definitions = models_json_schema([(each, "validation") for each in classes], title="mechcad design")
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(KINDS), "description": "The kind of mechanism."}},
        "allOf": [
            {
                "if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]},
                "then": references[each, "validation"],
            }
            for kind, each in zip(KINDS, classes, strict=True)
        ],
        **definitions,
    }

"""Looks a dotted key up in a kind of design, without any values: is there such a key, and what does it take?"""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from mechcad.errors import DesignError
from mechcad.inputs.design_file import read_value
from mechcad.model.spec import normalise_choice, suggestion


@dataclass(frozen=True)
class Key:
    """`name` is spelled as the design spells it. `takes` holds the types that its value may have."""

    name: str
    takes: frozenset[Any]

    @property
    def numeric(self) -> bool:
        return not self.takes.isdisjoint({int, float, Any})

    @property
    def whole(self) -> bool:
        return int in self.takes and self.takes.isdisjoint({float, Any})

    def read(self, text: str) -> Any:
        """The value that the text stands for. Where only text is taken, 007 stays as it is."""
        if bool in self.takes and text.strip().lower() in ("true", "false", "yes", "no"):
            return text.strip().lower() in ("true", "yes")
        value = read_value(text)
        return text.strip() if self.takes <= {str, type(None)} and not isinstance(value, str) else value


def find_key(kind: type[BaseModel], written: str) -> Key:
    """Raises a DesignError that suggests the nearest key if there is none such."""
    steps, types = list[str](), list[Any]([kind])
    for step in written.strip().split("."):
        fields = dict.fromkeys(name for each in types for name in _fields(each))
        steps.append(normalise_choice(step, fields))
        types = [member for each in types for inner in _inside(each, steps[-1]) for member in _members(inner)]
        if not types or not step:
            raise DesignError(f"is not a known key; {_advice(kind, steps, fields)}", written.strip() or '""')
    return Key(".".join(steps), frozenset(get_origin(each) or each for each in types))


def keys_like(kind: type[BaseModel], written: str) -> list[str]:
    """The keys that `written` may be a slip for: those that end in it, or else those that it nearly spells."""

    def flat(text: str) -> str:
        return re.sub(r"[\W_]+", "_", re.sub(r"\d+", "0", text.casefold()))

    keys, word = list(dict.fromkeys(_keys_below(kind))), flat(written)
    if ending := [key for key in keys if word == flat(key.rpartition(".")[2]) != "0"]:
        return ending
    spellings = {flat(each): key for key in reversed(keys) for each in (key, key.rpartition(".")[2]) if each != "0"}
    return [spellings[each] for each in difflib.get_close_matches(word, spellings, n=1, cutoff=0.85)]


def _keys_below(annotation: Any, path: str = "") -> Iterator[str]:
    """To a depth of three, with position 0 standing for any in a list."""
    for member in _members(annotation) if path.count(".") < 3 else ():
        for step in _fields(member) or ["0"]:
            for inner in _inside(member, step):
                yield f"{path}{step}"
                yield from _keys_below(inner, f"{path}{step}.")


def _advice(kind: type[BaseModel], steps: list[str], fields: Iterable[str]) -> str:
    if not difflib.get_close_matches(steps[-1], fields, cutoff=0.85) and (elsewhere := keys_like(kind, steps[-1])):
        return f"did you mean {' or '.join(map(repr, elsewhere[:3]))}?"
    if fields:
        return suggestion(steps[-1], fields)
    return f"{'.'.join(steps[:-1])} has no {steps[-1]!r}; positions in a list are numbers from 0"


def _members(annotation: Any) -> Iterator[Any]:
    """The alternatives in a type, without their constraints. A fixed word counts as text."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Annotated, Union, UnionType):
        for each in arguments[:1] if origin is Annotated else arguments:
            yield from _members(each)
    elif origin is Literal:
        yield from map(type, arguments)
    else:
        yield annotation


def _fields(annotation: Any) -> dict[str, Any]:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {name: field.annotation for name, field in annotation.model_fields.items()}
    return {}


def _inside(annotation: Any, step: str) -> list[Any]:
    """The types of what lies at one step into a table or a list."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if annotation is Any:
        return [Any]
    if origin is dict:
        return [arguments[1]]
    if origin in (tuple, list) and step.isdecimal():
        position = 0 if origin is list or arguments[-1] is ... else int(step)
        return list(arguments[position : position + 1])
    return [inner for name, inner in _fields(annotation).items() if name == step]

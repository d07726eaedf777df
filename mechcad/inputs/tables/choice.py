"""Which two of a table's columns are meant, when the design does not say."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.errors import DesignError
from mechcad.inputs.tables.columns import Block, Column
from mechcad.inputs.tables.headings import Heading, plain
from mechcad.model.spec import suggestion

_RATES = re.compile(r"veloc|accel|jerk|speed(?! ratio)|pressure|error|deviation|toleran|rate\b|/")
_COUNTERS = re.compile(r"(no|nr|n|i|id|index|point|pt|row|step|sample|№)?\.?")
_FLAT = 0.002  # of a curve's width: how far a measured z may wander


@dataclass(frozen=True)
class Role:
    """`words` are patterns for a heading, the surest first."""

    name: str
    words: tuple[str, ...]
    runs_one_way: bool = False

    def suits(self, heading: Heading, words: str | None = None) -> bool:
        name = plain(heading.text if heading.unit and heading.unit.measures == "angle" else heading.name)
        return not _RATES.search(plain(heading.name)) and bool(
            re.search(words or "|".join(self.words), name.replace("_", " "))
        )


_ANGLE_WORDS = r"angle|angolo|ngulo|winkel|hoek|theta|θ|\bphi\b|φ|crank|угол|角|\bdeg|\bgrad\b|°|\brad(ians?)?\b"
ANGLE = Role("angle", (r"\binput\b|\bcam(shaft)? (angle|deg)|\bcam\W*(°|deg)", _ANGLE_WORDS), runs_one_way=True)
TRAVEL = Role("travel", (r"\binput\b", r"travel|distance|\bx\b"), runs_one_way=True)
LIFT = Role(
    "lift",
    (
        r"lift|intake|exhaust|inlet|\bhub\b|ventilhub|levée|alzata|подъ[её]м|升程",
        r"displacement|\brise\b|swing|follower|stroke|height|reading|radius|^[shry]\b",
    ),
)
RATIO = Role("ratio", (r"\bratio\b|übersetzung",))
X, Y, Z = (Role(axis, (rf"^{axis}$", rf"\b{axis}\b")) for axis in "xyz")
RADIUS = Role("radius", (r"radius|\br\b|\brho\b|ρ|радиус",))


@dataclass(frozen=True)
class ColumnChoice:
    """Positions in the table. It is `guessed` if other columns would have done as well."""

    first: int
    second: int
    guessed: bool = False


def named(block: Block, columns: Sequence[str | int], key: str) -> ColumnChoice:
    """By heading, with or without its unit, or by number from 1."""
    first, second = (_position(block, wanted, key) for wanted in columns)
    if first == second:
        raise DesignError("names one column twice", key)
    return ColumnChoice(first, second)


def for_function(block: Block, along: Role, quantity: Role, key: str) -> ColumnChoice:
    columns = _telling(block, along)
    value = _best(block, columns, quantity, key)
    argument = _best(block, [column for column in columns if column is not value], along, key)
    spare = [column for column in columns if column not in (argument, value)]
    plausible = [column for column in spare if not _RATES.search(plain(column.heading.name))]
    spare = plausible if len(plausible) >= (argument, value).count(None) else spare
    guessed = not (argument and value) and len(spare) > (argument, value).count(None)
    first = argument or spare.pop(0)
    return ColumnChoice(first.position, (value or spare[0]).position, guessed)


def for_points(block: Block, key: str) -> ColumnChoice:
    """The coordinates, or an angle and a radius. Of x, y and z, the one that stays the same is left out."""
    for roles in ((X, Y), (ANGLE, RADIUS)):
        first, second = (_best(block, block.survey, role, key) for role in roles)
        if first and second and first is not second:
            columns = [first, second, *filter(None, [_best(block, block.survey, Z, key)])]
            break
    else:
        columns = _telling(block, X)
    *_, narrower, widest = sorted(np.ptp(column.values) for column in columns)
    moving = [column for column in columns if np.ptp(column.values) > max(_FLAT * narrower, 1e-5 * widest)]
    columns = moving if len(moving) > 1 else columns[:2]
    if len(columns) > 2:
        raise _unsettled(block, columns, "a flat curve's x and y", key, columns[:2])
    return ColumnChoice(columns[0].position, columns[1].position)


def _position(block: Block, wanted: str | int, key: str) -> int:
    if isinstance(wanted, str):
        for part in ("text", "name"):
            found = [k for k, heading in block.headings.items() if plain(getattr(heading, part)) == plain(wanted)]
            if len(found) == 1:
                return found[0]
            if found:
                raise DesignError(f"{block.grid.name} has several columns {wanted!r}; give its number, from 1", key)
        names = [heading.text for heading in block.headings.values() if heading.text]
        hint = suggestion(wanted, names) if names else "it has no headings, so number the columns from 1"
        raise DesignError(f"{block.grid.name} has no column {wanted!r}; {hint}", key)
    if (width := max(row.width for row in block.grid.rows)) < wanted or wanted < 1:
        raise DesignError(f"{block.grid.name} has columns 1 to {width}, and no column {wanted}", key)
    return wanted - 1


def _telling(block: Block, along: Role) -> list[Column]:
    """Without a column that only counts the rows, or that never changes."""
    moving = [column for column in block.survey if np.ptp(column.values)]
    if len(moving) < 2:
        return block.survey[:2]
    first, second, *others = moving
    counts = first.values[0] in (0, 1) and _is_even(first) and 0.5 < first.values[-1] / len(block.grid.rows) <= 1
    if others and counts and _COUNTERS.fullmatch(plain(first.heading.name)) and not first.heading.unit:
        return moving[bool(second.heading.text) or not along.runs_one_way or _is_even(second) :]
    return moving


def _is_even(column: Column) -> bool:
    steps = np.diff(column.values)
    return bool(np.ptp(steps) <= 0.02 * abs(steps).max())


def _best(block: Block, columns: list[Column], role: Role, key: str) -> Column | None:
    if role.runs_one_way:
        columns = [each for each in columns if abs(np.sign(np.diff(each.values)).sum()) >= 0.8 * len(each.values) - 3]
    for words in role.words:
        found = [column for column in columns if role.suits(column.heading, words)]
        if len(found) == 1:
            return found[0]
        if found and len(block.numeric) > 2:
            raise _unsettled(block, found, f"the {role.name}", key, _example(block, found, role))
    return None


def _example(block: Block, rivals: list[Column], role: Role) -> list[Column]:
    """The first of a role's rivals, with the column most likely to go with it, in the order that `columns` wants."""
    first, others = rivals[0], [column for column in block.survey if column not in rivals] or rivals[1:]
    if role.runs_one_way or role is X:
        return [first, next((column for column in others if column.position > first.position), others[0])]
    return [others[0], first]


def _unsettled(block: Block, rivals: list[Column], wanted: str, key: str, example: list[Column]) -> DesignError:
    listed = ", ".join(map(str, rivals[:8]))
    return DesignError(
        f"{block.grid.name} has more than one choice for {wanted}: {listed}; name two, as in {written(block, example)}",
        key,
    )


def written(block: Block, columns: Sequence[Column]) -> str:
    """The line of a design file that picks these columns: by heading, or by number where that would not do."""
    headings = [plain(heading.text) for heading in block.headings.values()]

    def name(column: Column) -> str:
        text = column.heading.text
        return f'"{text}"' if text and '"' not in text and headings.count(plain(text)) < 2 else str(column.position + 1)

    return f"columns = [{', '.join(map(name, columns))}]"

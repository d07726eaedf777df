"""Results and parts as a notebook shows them."""

from markupsafe import Markup

from mechcad.export.formatting import verdict
from mechcad.export.report.page import environment, report_html
from mechcad.export.report.pictures import part_picture
from mechcad.model.part import Part
from mechcad.model.result import Result
from mechcad.model.units import MILLIMETRES

# A frame keeps the report's styles and ids apart from the notebook's, and from those of other results.
# The line above it is what remains where frames are not shown, as in a notebook that is not trusted.
_RESULT = Markup(
    "<p><b>{name}</b>: {verdict}</p>"
    '<iframe title="{name}" sandbox="allow-scripts" srcdoc="{report}" '
    'style="width: 100%; height: 680px; border: 1px solid #dfe3e8; resize: vertical"></iframe>'
)
_PART = Markup('<figure style="max-width: 420px; margin: 0"><figcaption><b>{}</b> {}</figcaption>{}</figure>')


def result_html(result: Result) -> str:
    return str(_RESULT.format(name=result.design.name, verdict=verdict(result).text, report=report_html(result)))


def part_html(part: Part) -> str:
    picture = part_picture(part, MILLIMETRES)
    drawn = environment().get_template("picture.html").render(picture=picture) if picture.strokes else ""
    return str(_PART.format(picture.name, picture.caption, Markup(drawn)))

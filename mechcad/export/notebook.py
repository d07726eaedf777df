"""A result as a notebook shows it."""

from markupsafe import Markup

from mechcad.export.formatting import verdict
from mechcad.export.report.page import report_html
from mechcad.model.solved import SolvedDesign

# A frame keeps the report's styles and ids apart from the notebook's, and from those of other results.
# The line above it is what remains where frames are not shown, as in a notebook that is not trusted.
_RESULT = Markup(
    "<p><b>{name}</b>: {verdict}</p>"
    '<iframe title="{name}" sandbox="allow-scripts" srcdoc="{report}" '
    'style="width: 100%; height: 680px; border: 1px solid #dfe3e8; resize: vertical"></iframe>'
)


def result_html(result: SolvedDesign) -> str:
    return str(_RESULT.format(name=result.design.name, verdict=verdict(result).text, report=report_html(result)))

"""HTML pages. Each is one file, with its styles, data and charting library inside."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import yaml
from markupsafe import Markup

from saddlebench.files import write_atomically

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("saddlebench.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["yaml"] = lambda value: yaml.safe_dump(
    value, sort_keys=False, allow_unicode=True, default_flow_style=None
)


@cache
def _plotly() -> Markup:
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())


def write_page(path: Path, template: str, **values: Any) -> None:
    write_atomically(path, _TEMPLATES.get_template(template).render(plotly=_plotly(), **values))

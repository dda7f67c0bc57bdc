"""The report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from labctl.report.content import Document


def render_html(document: Document, svg: Mapping[str, bytes]) -> str:
    source = (files("labctl.report") / "report.html.jinja").read_text("utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True).from_string(source)
    return template.render(
        document=document, svg={name: base64.b64encode(data).decode() for name, data in svg.items()}
    )

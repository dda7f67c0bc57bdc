"""The report as one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from labctl.report.content import Document


def _base64(data: bytes | str) -> str:
    return base64.b64encode(data if isinstance(data, bytes) else data.encode()).decode()


def render_html(document: Document, svg: Mapping[str, bytes]) -> str:
    loader = PackageLoader("labctl.report", ".")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["base64"] = _base64
    return environment.get_template("report.html.jinja").render(document=document, svg=svg)

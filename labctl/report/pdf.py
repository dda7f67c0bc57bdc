"""The report as a PDF, and its figures as PNG, both through Typst.

The content goes in as JSON and is placed as strings, so nothing in it is ever read as markup.
"""

import json
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import typst

from labctl.report.content import Document, Figures

PNG_PPI = 150
_FIGURE_PAGES = b"""#set page(width: auto, height: auto, margin: 0pt)
#for svg in json(bytes(sys.inputs.content)) { page(image(bytes(svg), format: "svg")) }"""


def _compile(source: Any, content: object, **options: Any) -> Any:
    fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]
    return typst.compile(source, font_paths=fonts, sys_inputs={"content": json.dumps(content)}, **options)


def render_pdf(document: Document, svg: Mapping[str, bytes]) -> bytes:
    blocks = [
        {
            "kind": block.kind,
            "figures": [{"caption": f.caption, "svg": svg[f.id].decode()} for f in block.figures],
        }
        if isinstance(block, Figures)
        else vars(block)
        for block in document.blocks
    ]
    return bytes(
        _compile((files("labctl.report") / "report.typ").read_bytes(), vars(document) | {"blocks": blocks})
    )


def render_pngs(svg: Mapping[str, bytes]) -> dict[str, bytes]:
    """From the SVG, which is much quicker than drawing each figure again."""
    pages = _compile(_FIGURE_PAGES, [data.decode() for data in svg.values()], format="png", ppi=PNG_PPI)
    return dict(zip(svg, pages if isinstance(pages, list) else [pages], strict=True))

"""Turns the student's notes into a tree of plain values, which the HTML and the PDF lay out alike.

No text is ever passed on as markup. Photos and formulas become pictures here.
"""

import base64
import io
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.dollarmath import dollarmath_plugin
from PIL import Image, ImageOps

from labctl.report.style import printable
from labctl.runs.notes import Passage

Node = dict[str, Any]  # `kind`, and `text` or `children`
PHOTO_FORMATS = ("JPEG", "PNG", "GIF", "WEBP", "BMP", "TIFF")
PHOTO_PIXELS = 1400  # along the longer side: sharp across a page, and small enough to mail
FORMULA_SIZE = 20  # the unit that a formula is drawn in; it is scaled to the text afterwards
LONGEST_FORMULA = 2000
DEEPEST = 12
_CONTAINERS = {
    "paragraph", "heading", "bullet_list", "ordered_list", "list_item", "blockquote", "em", "strong", "s",
}  # fmt: skip


def _text(text: str, kind: str = "text") -> Node:
    return {"kind": kind, "text": text}


def _photo(folder: Path, source: str, caption: str) -> Node:
    name = unquote(source).replace("\\", "/")
    try:
        if ":" in name or name.startswith("/"):
            return _text(f"[{name} is not shown: photos must lie in the run folder]", "problem")
        path = (folder / name).resolve()
        if not path.is_relative_to(folder.resolve()):
            return _text(f"[{name} is not shown: photos must lie in the run folder]", "problem")
        if not path.is_file():
            return _text(f"[{name} is not shown: there is no such file in the run folder]", "problem")
        with Image.open(path, formats=PHOTO_FORMATS) as opened:
            is_photo = opened.format == "JPEG"
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return _text(f"[{name} is not shown: save it as JPEG or PNG]", "problem")
    picture.thumbnail((PHOTO_PIXELS, PHOTO_PIXELS))
    on_white = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    form, buffer = "jpeg" if is_photo else "png", io.BytesIO()
    on_white.save(buffer, form, quality=85)
    address = f"data:image/{form};base64,{base64.b64encode(buffer.getvalue()).decode()}"
    return {
        "kind": "photo",
        "text": caption,
        "address": address,
        "width": picture.width,
        "height": picture.height,
    }


def _formula(tex: str, inline: bool) -> Node:
    from ziamath.config import config
    from ziamath.zmath import Latex

    try:
        if len(tex) > LONGEST_FORMULA:
            raise ValueError
        config.svg2 = False
        drawn = Latex(tex.strip(), size=FORMULA_SIZE, inline=inline, margin=0)
        svg, (_, height), below = drawn.svg(), drawn.getsize(), -drawn.getyofst()
    except Exception:  # each of the libraries that read TeX has errors of its own
        return _text(f"[not a formula: {tex.strip()}]", "problem")
    return {
        "kind": "formula",
        "text": tex.strip(),
        "svg": svg,
        "inline": inline,
        "height": round(height / FORMULA_SIZE, 3),
        "below": round(below / FORMULA_SIZE, 3),
    }


def _nodes(parent: SyntaxTreeNode, folder: Path) -> list[Node]:
    return [each for child in parent.children for each in _converted(child, folder)]


def _converted(node: SyntaxTreeNode, folder: Path) -> list[Node]:
    if node.type in _CONTAINERS:
        return [{"kind": node.type, "children": _nodes(node, folder), "start": node.attrs.get("start", 1)}]
    match node.type:
        case "inline":
            return _nodes(node, folder)
        case "table":
            rows = [row for part in node.children for row in part.children]
            return [
                {"kind": "table", "rows": [[_nodes(cell, folder) for cell in row.children] for row in rows]}
            ]
        case "link":  # a report is read on paper too, so the address is written out
            address, words = unquote(str(node.attrs["href"])), _nodes(node, folder)
            return words if node.markup == "autolink" else [*words, _text(f" ({address})")]
        case "image":
            return [_photo(folder, str(node.attrs["src"]), node.content)]
        case "math_inline" | "math_inline_double" | "math_block" | "math_block_label":
            return [_formula(node.content, inline=node.type == "math_inline")]
        case "code_inline":
            return [_text(node.content, "code")]
        case "fence" | "code_block":
            return [_text(node.content.rstrip("\n"), "listing")]
        case "softbreak":
            return [_text(" ")]
        case "hardbreak" | "hr":
            return [_text("", node.type)]
    return [_text(node.content)]


def nodes_of(passages: list[Passage], folder: Path) -> list[Node]:
    parser = MarkdownIt("commonmark", {"html": False, "maxNesting": 2 * DEEPEST})
    # A dollar beside a space or a digit is money.
    parser.enable(["table", "strikethrough"]).use(
        dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True
    )
    nodes = []
    for passage in passages:
        if passage.is_markdown:
            text = printable(passage.text.expandtabs(4))
            nodes += _nodes(SyntaxTreeNode(parser.parse(text)), folder)
        else:
            nodes.append(_text(passage.text, "plain"))
    return nodes

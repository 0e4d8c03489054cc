"""The consultant's CommonMark, written again as pandoc Markdown in which all text is escaped."""

import textwrap
from collections.abc import Callable
from urllib.parse import quote

from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup

from riskcore.report.markdown import escape, grid, image

_MARKS = {"em": "[{}]{{.emphasis}}", "strong": "[{}]{{.strong}}", "inline": "{}"}


class OwnText:
    """`place` copies an image into the report, and gives its label, file and width."""

    def __init__(self, tree: SyntaxTreeNode, place: Callable[[str], tuple[str, str, str]]) -> None:
        self.tree = tree
        self.place = place
        levels = [int(node.tag[1]) for node in tree.children if node.type == "heading"]
        self.top_level = min(levels, default=1)

    def markdown(self) -> Markup:
        return Markup(self.blocks(self.tree))

    def blocks(self, parent: SyntaxTreeNode, gap: str = "\n\n") -> str:
        return gap.join(filter(None, map(self.block, parent.children)))

    def block(self, node: SyntaxTreeNode) -> str:
        if node.type in ("bullet_list", "ordered_list"):
            start = int(node.attrs.get("start", 1))
            items = []
            for number, item in enumerate(node.children, start):
                marker = "- " if node.type == "bullet_list" else f"{number}. "
                body = textwrap.indent(self.blocks(item), " " * len(marker))
                items.append(marker + body.lstrip(" "))
            return "\n".join(items)
        if node.type == "blockquote":
            return textwrap.indent(self.blocks(node), "> ", lambda _: True)
        if node.type in ("fence", "code_block"):
            lines = node.content.rstrip("\n").replace(" ", "\xa0").split("\n")
            return "\\\n".join(f"[{escape(line)}]{{.code}}" for line in lines)
        if node.type == "hr":
            return ""
        # A figure cannot stand inside a line, a heading or a cell, so it follows its block.
        figures = [self.figure(child) for child in node.walk() if child.type == "image"]
        return "\n\n".join(filter(None, [self.text_block(node), *figures]))

    def text_block(self, node: SyntaxTreeNode) -> str:
        if node.type == "table":
            rows = [row.children for part in node.children for row in part.children]
            align = "".join("r" if "right" in str(c.attrs.get("style")) else "l" for c in rows[0])
            return grid([[self.inlines(cell) for cell in row] for row in rows], align)
        text = self.inlines(node).strip()
        if node.type != "heading" or not text:
            return text
        text = text.replace("\\\n", " ")
        if node.parent is not self.tree:
            return _MARKS["strong"].format(text)
        return "#" * min(2 + int(node.tag[1]) - self.top_level, 3) + " " + text

    def figure(self, node: SyntaxTreeNode) -> str:
        label, file, width = self.place(str(node.attrs["src"]))
        words = "".join(n.content if not n.children else "" for n in node.walk(include_self=False))
        return image(label, file, self.inlines(node).replace("\\\n", " "), escape(words), width)

    def inlines(self, parent: SyntaxTreeNode) -> str:
        return "".join(map(self.inline, parent.children))

    def inline(self, node: SyntaxTreeNode) -> str:
        if node.type in _MARKS:
            return _MARKS[node.type].format(self.inlines(node))
        if node.type == "link":
            target, text = str(node.attrs["href"]), self.inlines(node)
            if text and target.lower().startswith(("https://", "http://", "mailto:")):
                return f"[{text}]({quote(target, safe=':/?&=%#+,;')})"
            return f"{text} {escape(f'({target})')}"
        if node.type == "code_inline":
            return f"[{escape(node.content)}]{{.code}}"
        breaks = {"softbreak": " ", "hardbreak": "\\\n", "image": ""}
        return breaks.get(node.type, str(escape(node.content)))

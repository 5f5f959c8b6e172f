"""Two editions from one template, which holds each passage in both languages."""

from jinja2 import nodes
from jinja2.ext import Extension
from jinja2.parser import Parser

from lmhw.errors import BuildError


class Bilingual(Extension):
    """`{% en %}…{% zh %}…{% end %}`. Leaving either language out is a syntax error."""

    tags = {"en"}  # noqa: RUF012

    def parse(self, parser: Parser) -> nodes.Node:
        line = next(parser.stream).lineno
        passages = []
        for closing, language in (("zh", "English"), ("end", "Chinese")):
            body = parser.parse_statements(("name:zh", "name:end"))
            closed = next(parser.stream).value == closing
            if not (closed and any(map(_says_something, body))):
                parser.fail(f"this passage has no {language if closed else 'Chinese'} text", line)
            paragraph = nodes.Filter(None, "paragraph", [], [], None, None)
            passages.append([nodes.FilterBlock(body, paragraph, lineno=line)])
        in_english = nodes.Compare(
            nodes.Name("lang", "load"), [nodes.Operand("eq", nodes.Const("en"))]
        )
        return nodes.If(in_english, passages[0], [], passages[1], lineno=line)


def _says_something(node: nodes.Node) -> bool:
    return not isinstance(node, nodes.Output) or any(
        not isinstance(child, nodes.TemplateData) or child.data.strip() for child in node.nodes
    )


def choose(lang: str, english: str, chinese: str = "") -> str:
    if not chinese:
        raise BuildError(f"no Chinese translation of {english!r}")
    return english if lang == "en" else chinese

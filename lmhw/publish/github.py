"""From the Markdown that templates write to the Markdown that GitHub renders."""

import re

from lmhw.errors import MarkupError

_PIECES = re.compile(
    r"""
      (?P<fence>^(?P<ticks>`{3,})(?P<language>[^`\n]*)\n.*?^(?P=ticks)$)
    | \\.
    | \$`(?P<quoted>[^`]+)`\$
    | (?P<span>`+)[^`\n].*?(?P=span)
    | \$\$(?P<displayed>[^$`]+)\$\$
    | \$(?P<bare>(?:[^$\n]|\n(?!\n))+)\$
    | (?P<stray>\$[^\n]{0,40})
    | (?P<gap>\n{3,})
    """,
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)
_REFUSED = re.compile(r"\\(operatorname|bm|tag)\b")


def for_github(markdown: str) -> str:
    """Protect inline maths with backticks and a space, and close up runs of blank lines."""

    def rewrite(piece: re.Match[str]) -> str:
        if piece["stray"]:
            raise MarkupError(r"a $ is never closed (write \$ for the sign)", piece["stray"])
        latex = piece["quoted"] or piece["bare"]
        maths = piece["fence"] if piece["language"] == "math" else latex or piece["displayed"]
        if maths and (refused := _REFUSED.search(maths)):
            advice = "plain Markdown under `chapters` may use it"
            raise MarkupError(f"GitHub does not render {refused[0]} ({advice})", maths)
        if piece["displayed"]:
            lines = filter(str.strip, piece["displayed"].strip().split("\n"))
            return "\n".join(["\n\n```math", *lines, "```\n\n"])
        if not latex:
            return "\n\n" if piece["gap"] else piece[0]
        line = markdown[markdown.rfind("\n", 0, piece.start()) + 1 :]
        if "|" in latex and line.startswith("|"):
            raise MarkupError(r"a bar would split its table cell; write \vert in", latex)
        before, after = markdown[piece.start() - 1], markdown[piece.end() : piece.end() + 1]
        lead = "" if before.isspace() or before in "([*" else " "
        return f"{lead}$`{' '.join(latex.split())}`${' ' if after.isalnum() else ''}"

    return _PIECES.sub(rewrite, markdown).strip() + "\n"


def with_dollars(markdown: str) -> str:
    """What `for_github` returns, with the plain $ and $$ that Typora and pandoc read."""

    def rewrite(piece: re.Match[str]) -> str:
        if piece["language"] == "math":
            lines = piece[0].split("\n")[1:-1]
            return "\n".join(["$$", *filter(str.strip, lines), "$$"])
        return f"${piece['quoted']}$" if piece["quoted"] else piece[0]

    return _PIECES.sub(rewrite, markdown)

import ast
import re
from pathlib import Path

import lmhw
from lmhw.publish.translation import catalogue

PACKAGE = Path(lmhw.__file__).parent
SOURCES = [*PACKAGE.glob("marking/**/*.py"), *PACKAGE.glob("publish/marked/*.py")]


def wordings():
    """The first argument of each Phrase, and every other sentence that is no docstring."""
    for path in [*SOURCES, PACKAGE / "cli" / "check.py"]:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        unsaid = {n.value for n in nodes if isinstance(n, ast.Expr)}
        calls = [n for n in nodes if isinstance(n, ast.Call)]
        phrased = {call.args[0] for call in calls if getattr(call.func, "id", "") == "Phrase"}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if (
                is_text
                and node not in unsaid
                and (node in phrased or re.fullmatch(r"[A-Z{].* .*\.", node.value))
            ):
                yield node.value


def test_every_sentence_has_chinese_with_the_same_blanks():
    found = set(wordings())
    assert len(found) > 100
    assert sorted(found - set(catalogue())) == []
    for wording in found:
        blanks = [set(re.findall(r"\{\w+\}", text)) for text in (wording, catalogue()[wording])]
        assert blanks[0] == blanks[1], wording

import pytest

from lmhw.documents import parse
from lmhw.marking.judging.conventions import mark

SHORT = {
    "F15": r"\frac14 R_{k+1} [FORCE]_\times \delta t^3",
    "FORCE": r"a_{k+1} - b^a_k",
    "BIAS": r"\delta b^g_k",
    "EQ9": r"-\sum_{j=1}^n \frac{v_j^T F'^T}{\lambda_j + \mu} v_j",
}


@pytest.fixture
def marked():
    """Marks formulas, one to a line. Prose stands between ¶ signs, and SHORT saves typing."""

    def marked(*lines):
        text = "\n".join(each.strip("¶") if each[0] == "¶" else f"$${each}$$" for each in lines)
        for name, latex in SHORT.items():
            text = text.replace(name, latex)
        return mark(parse(text))

    return marked

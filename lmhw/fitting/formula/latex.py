"""Tree to LaTeX, in the subset that both GitHub and the report's converter accept."""

import re
import unicodedata

from lmhw.fitting.formula.functions import FUNCTIONS
from lmhw.fitting.formula.tree import Call, Name, Node, Number

GREEK_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Sigma Phi Psi Omega"
)
RAISED = re.compile(r"(?<=[\w)])((?:\^|\*\*)-?[0-9]+(?:\.[0-9]+)?|⁻?[⁰¹²³⁴-⁹]+)")
SIGNS = {"^": r"{\wedge}", "*": r"{\ast}", "[": r"{\lbrack}", "]": r"{\rbrack}"}
SUM, PRODUCT, POWER, ATOM = range(4)
BINDING = {"+": SUM, "-": SUM, "neg": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER}


def latex(node: Node) -> str:
    match node:
        case Number(value):
            digits, _, exponent = repr(value).removesuffix(".0").partition("e")
            return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
        case Name(text):
            return symbol(text)
        case Call("pi", ()):
            return r"\pi"
        case Call("+" | "-" as sign, (left, right)):
            return f"{latex(left)} {sign} {_bound(right, PRODUCT)}"
        case Call("neg", (inner,)):
            return "-" + _bound(inner, PRODUCT)
        case Call("*", (left, right)):
            is_sum = isinstance(left, Call) and left.operation in ("+", "-")
            first = _bracketed(latex(left)) if is_sum else latex(left)
            second = _bound(right, PRODUCT)
            return first + (r" \cdot " if second[0].isdigit() else r" \, ") + second
        case Call("/", (Call("neg", (top,)), bottom)):
            return rf"-\frac{{{latex(top)}}}{{{latex(bottom)}}}"
        case Call("/", (top, bottom)):
            return rf"\frac{{{latex(top)}}}{{{latex(bottom)}}}"
        case Call("^", (base, exponent)):
            return f"{_bound(base, ATOM)}^{{{latex(exponent)}}}"
        case Call("sqrt" | "cbrt" as root, (inner,)):
            return f"{FUNCTIONS[root].latex}{{{latex(inner)}}}"
        case Call("abs", (inner,)):
            return rf"\left\lvert {latex(inner)} \right\rvert"
    assert isinstance(node, Call)
    return FUNCTIONS[node.operation].latex + _bracketed(", ".join(map(latex, node.arguments)))


def symbol(name: str) -> str:
    """A name in LaTeX: tau as τ, b1 and k_on with a subscript, T^2 with its power, or else text."""
    pieces = RAISED.split(name)  # bases and exponents in turn
    pieces[:-1:2] = (_subscripted(base) or "{}" for base in pieces[:-1:2])
    pieces[-1] = _subscripted(pieces[-1])
    pieces[1::2] = (f"^{{{_exponent(power)}}}" for power in pieces[1::2])
    return "".join(pieces)


def _exponent(power: str) -> str:
    return unicodedata.normalize("NFKC", power).lstrip("^*").replace("−", "-")


def _subscripted(name: str) -> str:
    parts = re.fullmatch(r"([^\W\d_]+)(?:_?([0-9]+)|_([^\W_]+))?", name)
    if not parts:
        return _word(name)
    stem, subscript = parts[1], parts[2] or parts[3]
    return _word(stem) + (f"_{{{_word(subscript)}}}" if subscript else "")


def _word(word: str) -> str:
    if word in GREEK_LETTERS.split():
        return "\\" + word
    letter = len(word) == 1 and unicodedata.name(word, "").startswith(("LATIN", "GREEK"))
    if letter or re.fullmatch("[0-9]+", word):
        return word
    # A quoted header may hold anything. What could act as markup is spelt out, or else dropped.
    pieces = re.split(f"([{re.escape(''.join(SIGNS))}])", word)
    texts = (re.sub(r"[^\w()/.,°℃％·+:=-]+|_", " ", piece.replace("%", "％")) for piece in pieces)
    return "".join(
        SIGNS.get(piece) or rf"\text{{{text}}}"
        for piece, text in zip(pieces, texts, strict=True)
        if piece
    )


def _bound(node: Node, needed: int) -> str:
    """The node, in brackets if it binds more loosely than its place needs."""
    text = latex(node)
    if text.startswith("-"):
        binding = SUM
    elif isinstance(node, Call):
        binding = BINDING.get(node.operation, ATOM)
    elif isinstance(node, Name):  # the square of a column T^2 needs brackets
        binding = POWER if "^" in text else ATOM
    else:
        binding = PRODUCT if r"\times" in text else ATOM
    return text if binding >= needed else _bracketed(text)


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"

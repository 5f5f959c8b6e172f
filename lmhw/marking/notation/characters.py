"""LaTeX as the characters that a reader sees, nested by its braces and environments."""

import re
import unicodedata
from html import unescape
from typing import NamedTuple

MAX_DEPTH = 40

_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
tau phi chi psi omega"""
_COMMANDS = {
    "Δ": "triangle bigtriangleup vartriangle",
    "∧": "land wedge bigwedge",
    "∂": "partial",
    "∇": "nabla",
    "∑": "sum",
    "×": "times",
    "·": "cdot bullet centerdot",
    "*": "ast star *",
    "⊗": "otimes bigotimes",
    "ℓ": "ell",
    "⟨": "langle",
    "⟩": "rangle",
    "\\atop": "choose",
    "\\binom": "dbinom tbinom",
    "\\pdv": "dv",
    "T": "top intercal transpose",
    "′": "prime",
    "…": "dots cdots ldots vdots ddots dotsb dotsc hdots",
    "=": "equiv triangleq coloneqq doteq",
    "≈": "approx simeq cong approxeq thickapprox",
    "<": "le leq leqslant ge geq geqslant ne neq lt gt ll gg in sim propto leftarrow gets succ not",
    "⇒": """Rightarrow Longrightarrow implies iff Leftrightarrow Longleftrightarrow therefore
        because to rightarrow longrightarrow Downarrow forall blacksquare square Box qed""",
    "[": "lbrack lfloor",
    "]": "rbrack rfloor",
    "⦃": "{ lbrace",
    "⦄": "} rbrace",
    "‖": "| Vert lVert rVert",
    "|": "vert mid",
    "_": "_",
    "\n": "\\ newline cr",
    " ": "quad qquad enspace ;",
    "\\frac": "dfrac tfrac cfrac",
    "\\hat": "widehat check",
    "\\bar": "overline",
    "\\tilde": "widetilde",
    "\\text": "mbox textrm textnormal textit textbf intertext",
    "\\overset": "stackrel underset",
    "\\underbrace": "overbrace",
    # Fonts, sizes and decorations, which mean nothing.
    "": """mathbf boldsymbol bm bf pmb bold mathrm rm mathit it mathsf mathcal cal mathbb mathtt
        mathscr operatorname mathop symbf vec overrightarrow left right middle big Big bigg Bigg
        bigl bigr Bigl Bigr biggl biggr Biggl Biggr displaystyle textstyle scriptstyle limits
        nolimits nonumber notag boxed underline cancel bcancel large Large LARGE small normalsize
        tiny huge footnotesize hline qedhere vb qty eval > , : !""",
}
_MEANING = {f"\\{name}": text for text, names in _COMMANDS.items() for name in names.split()}
for _name in _GREEK.split():
    _letter = unicodedata.lookup(f"GREEK SMALL LETTER {_name.replace('lambda', 'lamda')}")
    _MEANING |= {f"\\{_name}": _letter, f"\\var{_name}": _letter}
    _MEANING |= dict.fromkeys((f"\\{_name.title()}", f"\\var{_name.title()}"), _letter.upper())
_MEANING |= dict(
    zip("'`’−–△∆⌊⌋【】⋯⋮⋱⋅∙•∗⨂⊤∴∵→⟹≥≤≠>~。、", "′′′--ΔΔ[][]………···*⊗T⇒⇒⇒⇒<<<< .,", strict=True)
)
_MEANING |= {"\\ ": " ", "||": "‖", ":=": "="}

FUNCTIONS = ("exp", "log", "ln", "diag", "sin", "cos", "rot", "skew", "lim")
_FUNCTION = "|".join(r"\ ?".join(name) for name in FUNCTIONS)  # text recognition writes e x p
_ENTITY = re.compile(r"&(amp|lt|gt|nbsp|#39|#x27);")  # left by blog editors
_ARGUMENT = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_PIECE = re.compile(
    rf"""(?P<unseen>[\s\u200b\u2061-\u2064]+ | %[^\n]* | \\vb\* | \\(?:left|right)\s*\.
        | \\(?:tag|label|color|textcolor|[hv]?phantom|[hv]space)\*?(?:{_ARGUMENT}|\s*\d)
        | \\(?:m?kern|[hm]skip)\s*[-\d.]+\s*[a-z]{{2}} | \\(?:IEEE)?nonumber)
    | \\begin\s*\{{(?P<columned>(?:[dD]?array|IEEEeqnarray|align(?:ed)?at)\*?)\}}(?:{_ARGUMENT})?
    | \\begin\s*\{{(?P<begin>[^{{}}]*)\}} | \\(?P<plain>[pb]?matrix)\s*\{{
    | (?P<end>\\end\s*\{{[^{{}}]*\}})
    | (?P<row>\\\\(?:\[[\d.\s-]+[a-z]{{2}}\])?)
    | \\?(?P<function>(?i:{_FUNCTION}))(?!its)
    | (?P<word>(?<![a-z\\])(?:with|where|when|and|for|let|since|then|thus|const|s\.t)\b | [①-⑳])
    | (?<![_^])(?![A-Za-z]{{0,30}}(?i:{_FUNCTION}))[A-Za-z][a-z]{{3,30}}
    | (?P<dots>[.。]{{2,}} | (?:\\cdot\s*){{3}}(?!s))
    | \\[a-zA-Z]+ | \\. | \|\| | := | .""",
    re.VERBOSE | re.DOTALL,
)


class Character(NamedTuple):
    text: str  # one character, a word, or a command such as \frac
    line: int


class Group(NamedTuple):
    text: str  # "{", or the name of an environment
    line: int
    items: list["Character | Group"]


Item = Character | Group


def characters(latex: str, line: int) -> list[Item]:
    """The items of a formula that begins on this line. A brace left open closes at the end."""
    open_groups: list[list[Item]] = [[]]
    for match in _PIECE.finditer(
        "".join(map(_plain, _ENTITY.sub(lambda entity: unescape(entity[0]), latex)))
    ):
        here, line = line, line + match[0].count("\n")
        environment = match["columned"] or match["begin"] or match["plain"]
        if environment or match[0] == "{":
            if len(open_groups) > MAX_DEPTH:
                return [Character(text, here) for text in ("\\nested", "=", "\\nested")]
            group = Group(environment or "{", here, [])
            open_groups[-1].append(group)
            open_groups.append(group.items)
        elif match["end"] or match[0] == "}":
            open_groups = open_groups[:-1] or open_groups
        elif text := _seen(match):
            open_groups[-1].append(Character(text, here))
    return open_groups[0]


def flattened(items: list[Item]) -> str:
    """The characters alone, as in a subscript, where neither nesting nor fonts tell anything."""
    texts = (flattened(item.items) if isinstance(item, Group) else item.text for item in items)
    return "".join(text for text in texts if text not in " ^_" and text[0] != "\\")


def _seen(match: re.Match[str]) -> str:
    if match["function"]:
        return match["function"].lower().replace(" ", "")
    fixed = {"unseen": "", "row": "\n", "dots": "…", "word": "⇒"}
    return fixed.get(match.lastgroup or "", _MEANING.get(match[0], match[0]))


def _plain(character: str) -> str:
    """A typed ², ₖ, ½, bold letter or full-width bracket, as LaTeX has it."""
    if character.isascii() or character in _MEANING or "①" <= character <= "⑳":
        return character
    usual = unicodedata.normalize("NFKC", character)
    forms = {"<super>": "^{%s}", "<sub>": "_{%s}", "<fraction>": "(%s)"}
    kind = unicodedata.decomposition(character).partition(" ")[0]
    return forms.get(kind, "%s") % usual.replace("\N{FRACTION SLASH}", "/")

"""The table of spellings: what a student's letter may stand for, the likeliest meaning first."""

import re
from enum import Enum, auto
from typing import NamedTuple

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.quantities import PARAMETERS, WRITTEN, Topic
from lmhw.marking.notation.trees import TIMES, Spelling, node, noted, numeral, remembered
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as m
from lmhw.proofs.expression import HALF, Expr, right_jacobian

Quantity = Expr | tuple[Expr, ...]  # with an index, one for each j


class Trust(Enum):
    FIXED = auto()  # the course's own symbol
    SHORTHAND = auto()  # the usual meaning, which a student may define otherwise
    GUESS = auto()  # believed only if the student's own equations bear it out


class Entry(NamedTuple):
    trust: Trust
    meanings: tuple[Quantity, ...]


class Habits(NamedTuple):
    """What holds for all the letters of one document."""

    blocks_from_zero: bool = False
    force_corrected: bool = False  # the accelerometer's bias is never written
    steps_to_k: bool = False  # the step runs from k − 1 to k


def _fixed(*meanings: Quantity) -> Entry:
    return Entry(Trust.FIXED, meanings)


def _shorthand(*meanings: Quantity) -> Entry:
    return Entry(Trust.SHORTHAND, meanings)


def _guess(*meanings: Quantity) -> Entry:
    return Entry(Trust.GUESS, meanings)


_da, _dr, _dv, _dba, _dbg, _na0, _ng0, _na1, _ng1, _nba, _nbg = WRITTEN.values()
_da1, _dr1, _dv1, _dba1, _dbg1 = q.NEXT_ERRORS
_force_k, _force_k1 = m.accel_k - m.accel_bias, m.accel_k1 - m.accel_bias
_turn = m.omega * m.dt

# A key is the letter, then its sensor (a or g) if it has one, then its time (0 for k, 1 for k + 1).
_SYNONYMS = str.maketrans("wΩηqγQCpPv", "ωωnRRRRααβ")
_MISREAD = str.maketrans("α9", "ag", "′")  # in scripts, by text recognition
_IMU = {
    "δt": _fixed(m.dt),
    "I": _fixed(q.ONE),
    "E": _guess(q.ONE, q.increment.T),
    **dict.fromkeys("Oo", _guess(numeral(0))),  # a block of zeros, or a remainder O(δt²)
    "R0": _fixed(m.R_k),
    "R1": _fixed(m.R_k1),
    "R": _guess(m.R_k1, m.R_k),
    "δR": _guess(q.increment),
    "a0": _fixed(m.accel_k),
    "a1": _fixed(m.accel_k1),
    "a": _shorthand(m.accel, _force_k1, m.accel_k1),
    "ω0": _fixed(m.gyro_k),
    "ω1": _fixed(m.gyro_k1),
    "ω": _shorthand(m.omega, m.omega + m.gyro_bias),
    "α0": _fixed(m.alpha_k),
    "α1": _fixed(m.alpha_k1),
    "α": _shorthand(m.alpha_k1),
    "β0": _fixed(m.beta_k),
    "β1": _fixed(m.beta_k1),
    "β": _shorthand(m.beta_k1, m.beta_k),
    "ba0": _fixed(m.accel_bias),
    "ba1": _fixed(m.accel_bias_k1),
    "bg0": _fixed(m.gyro_bias),
    "bg1": _fixed(m.gyro_bias_k1),
    "δα0": _fixed(_da),
    "δα1": _fixed(_da1),
    "δα": _shorthand(_da1, _da),
    "δβ0": _fixed(_dv),
    "δβ1": _fixed(_dv1),
    "δβ": _shorthand(_dv, _dv1),
    "δθ0": _fixed(_dr),
    "δθ1": _fixed(_dr1),
    "δθ": _shorthand(_dr, _dr1),
    "θ0": _guess(_dr),
    "θ1": _guess(_dr1),
    "δω": _guess(-_dbg, HALF * _ng0),
    "δba0": _fixed(_dba),
    "δba1": _fixed(_dba1),
    "δbg0": _fixed(_dbg),
    "δbg1": _fixed(_dbg1),
    "δb0": _guess(_dbg, _dba),
    "na0": _fixed(_na0),
    "na1": _fixed(_na1),
    "ng0": _fixed(_ng0),
    "ng1": _fixed(_ng1),
    "n0": _guess(_ng0, _na0),
    "nba0": _fixed(_nba, _na0),  # a random walk, or a name for the white noise beside that bias
    "nbg0": _fixed(_nbg, _ng0),
    "Jr": _fixed(right_jacobian(_turn)),
    "Jl": _fixed(right_jacobian(-_turn)),
    "J": _guess(right_jacobian(_turn)),
    "φ": _guess(_turn),
    "x": _guess(TIMES),  # as in [v]x
    "θ": _guess(_turn, _dr),
    "A0": _guess(m.R_k * node("hat", _force_k)),
    "A1": _guess(m.R_k1 * node("hat", _force_k1)),
    "F": _shorthand(q.MATRICES["f"]),
    "G": _shorthand(q.MATRICES["g"]),
    "V": _shorthand(q.MATRICES["g"]),
}

_damped = q.hessian + q.mu
_slopes = tuple(v.T * q.gradient for v in q.eigenvectors)
# A key is the letter, its primes, and then a j if it has an index.
_LM = {
    "I": _fixed(q.ONE),
    "E": _guess(q.ONE),
    "O": _guess(numeral(0)),
    "J": _fixed(q.J),
    "f": _fixed(q.f),
    **dict.fromkeys("re", _guess(q.f)),
    "μ": _fixed(q.mu),
    "u": _guess(q.mu),
    "λ": _guess(q.mu, q.Lambda),
    "H": _shorthand(q.hessian, _damped),
    "F″": _shorthand(q.hessian),
    "F": _guess(q.cost),
    **dict.fromkeys(("F′", "∇F"), _shorthand(q.gradient.T, q.gradient)),
    "g": _guess(q.gradient, -q.gradient, q.gradient.T),
    "b": _guess(-q.gradient, q.gradient),
    **dict.fromkeys(("δx", "δX"), _fixed(q.step)),
    **dict.fromkeys(("h", "x", "d", "δ", "δp"), _guess(q.step)),
    "V": _shorthand(q.V, q.V.T),
    **dict.fromkeys("QPv", _guess(q.V, q.V.T)),
    "U": _guess(q.V, q.U),
    "Λ": _shorthand(q.Lambda),
    **dict.fromkeys("ΣDSAΓ", _guess(q.Lambda, q.S, q.Lambda + q.mu, _damped, q.hessian)),
    **dict.fromkeys(("vj", "Vj"), _fixed(q.eigenvectors)),
    **dict.fromkeys(("uj", "qj", "pj", "ej", "νj", "ξj"), _guess(q.eigenvectors)),
    "λj": _fixed(q.eigenvalues),
    **dict.fromkeys(("σj", "dj", "sj", "Λj"), _guess(q.eigenvalues, q.singular_values)),
    "L(0)": _guess(q.cost),
    **dict.fromkeys(("L", "L(Δx)", "L(h)"), _guess(q.quadratic_model)),
    **dict.fromkeys(("F(x+Δx)", "l(Δx)", "ℓ(Δx)"), _guess(q.quadratic_model, q.linear_model)),
    **dict.fromkeys(("f(x+Δx)", "r(x+Δx)"), _guess(q.linear_model)),
}
# Any other letter may name the coordinates of the step or of the gradient among the eigenvectors.
_COORDINATES = _guess(q.V.T * q.step, q.V.T * q.gradient, q.step)
_COORDINATE = _guess(tuple(v.T * q.step for v in q.eigenvectors), _slopes)
_UNKNOWN = _guess()


@remembered
def entry(spelling: Spelling, topic: Topic, habits: Habits) -> Entry:
    if spelling.accent == "dot":
        return _UNKNOWN
    return _imu(spelling, habits) if topic is Topic.IMU else _lm(spelling)


def index_of(spelling: Spelling) -> str:
    """The j of vⱼ, or its number, or nothing."""
    index = spelling.sub or spelling.sup.strip("()")
    if index in ("n", "N", "m", "n-1"):
        return str(PARAMETERS - (index == "n-1"))
    return index if re.fullmatch("[1-4ijkl]", index) and not spelling.prefix else ""


def block_digits(spelling: Spelling) -> str:
    """The 15 of f₁₅, or nothing."""
    digits = spelling.sub.replace(",", "")
    is_block = spelling.base in "fFgGvV" and not (spelling.prefix or spelling.sup)
    return digits if is_block and re.fullmatch("[0-6]{2}", digits) else ""


def is_accel_bias(spelling: Spelling) -> bool:
    return _imu(spelling, Habits()).meanings[:1] in ((m.accel_bias,), (m.accel_bias_k1,))


def is_white_noise(spelling: Spelling) -> bool:
    """A bare n is rather a count."""
    meanings = _imu(spelling, Habits()).meanings
    return bool(spelling.sub + spelling.sup) and any(
        each in q.WHITE_NOISES for each in meanings[:1]
    )


def _lm(spelling: Spelling) -> Entry:
    index = index_of(spelling)
    argument = spelling.argument and f"({spelling.argument})"
    key = spelling.prefix + spelling.base + ("", "′", "″", "‴")[min(3, spelling.primes)] + argument
    if index and f"{key}j" in _LM and not spelling.accent:
        return _LM[f"{key}j"]
    marks = spelling.sub + spelling.sup
    # Δx_gn and J_r are other things than Δx and J, but Δx_lm, J_k and I_n are not.
    usual = re.fullmatch("(?i)|[lℓ1I]m|l|[kn]", marks) and not spelling.accent
    if key in _LM and (usual or not index):
        return _LM[key] if usual else _guess(*_LM[key].meanings)
    if spelling.base.islower() and not spelling.argument:
        return _COORDINATE if index else _COORDINATES
    return _UNKNOWN


def _imu(spelling: Spelling, habits: Habits) -> Entry:
    if digits := block_digits(spelling):
        return _block(spelling.base.lower(), digits, habits)
    marks = f"{spelling.sub} {spelling.sup}".translate(_MISREAD).replace("+l", "+1")
    if habits.steps_to_k:
        marks = re.sub(r"k(?!-1)", "k+1", marks).replace("k-1", "k")
    if spelling.argument or re.search(r"-|\+[^1]", marks):
        return _UNKNOWN
    base = spelling.base.translate(_SYNONYMS) if len(spelling.base) == 1 else "?"
    if base == "g" and "b" in marks:  # text recognition reads q as g
        base = "R"
    if base in "aω" and marks.strip() in ("b", "n"):  # Solà's bias and noise, or the body's frame
        sensor = "a" if base == "a" else "g"
        prefix = spelling.prefix if "b" in marks else ""
        theirs = _IMU.get(f"{prefix}{marks.strip()}{sensor}0", _UNKNOWN).meanings
        return _guess(*theirs, *_IMU.get(spelling.prefix + base, _UNKNOWN).meanings)
    key, time = spelling.prefix + base, _time(marks)
    if base == "n":  # δn is n, and n_{b^g} is the random walk of a bias
        key = key.removeprefix("δ") + ("b" if re.search("b.?[agwω]|b[k01] [agwω]", marks) else "")
    if base in "bn":
        key += "g" if re.search("[gwω]", marks) else "a" if "a" in marks else ""
        time = time or "0"
    if base == "J":  # its script tells right from left
        time = marks.strip().lower()
    found = _IMU.get(key + time, _IMU.get(key, _UNKNOWN) if base in "tI" else _UNKNOWN)
    if base == "R" and time and not spelling.prefix:
        found = _attitude(found, marks)
    is_code = marks.strip().isdigit()  # as VINS-Mono's a_0_x
    if key + time in ("a0", "a1") and (spelling.accent or habits.force_corrected or is_code):
        both = (*found.meanings, _force_k1 if time == "1" else _force_k)  # the bias may be off
        return _shorthand(*(reversed(both) if habits.force_corrected else both))
    is_primed = spelling.primes or (base == "R" and "′" in spelling.sub)
    if is_primed or ("j" in marks and "k" not in marks):  # j may be the next keyframe
        return _guess(*found.meanings)
    if spelling.accent and found.trust is Trust.FIXED:
        return _shorthand(*found.meanings)
    unusual = not time and re.search("[^bw ]", marks) and base not in "tI"
    has_other_uses = spelling.base in "QCP" or (spelling.base == "v" and not time)
    return _guess(*found.meanings) if unusual or has_other_uses else found


def _time(marks: str) -> str:
    if "+1" in marks:
        return "1"
    if "k" in marks:
        return "0"
    return "1" if re.search("[1j]", marks) else "0" if re.search("[0int]", marks) else ""


def _attitude(usual: Entry, marks: str) -> Entry:
    """A rotation names two frames, and their order may turn it round."""
    (rotation,) = usual.meanings
    assert isinstance(rotation, Expr)
    sub = marks.partition(" ")[0]
    if re.search(r"\+1.*[a-z]", sub) or re.fullmatch("b?k,?(b?i|w)", sub):  # the later one first
        return _fixed(rotation.T, q.increment.T) if sub.count("k") < 2 else _fixed(q.increment.T)
    if rotation is m.R_k1 and (marks.count("k") > 1 or marks.count("i") > 1):
        note = Phrase("A rotation between k and k + 1 was read as the attitude at k + 1.")
        return _fixed(noted(rotation, note), q.increment, q.increment.T)
    return usual


def _block(base: str, digits: str, habits: Habits) -> Entry:
    matrix = "f" if base == "f" else "g"
    from_zero = "0" in digits or (habits.blocks_from_zero and not (base != "v" and "5" in digits))
    key = matrix + "".join(str(int(digit) + from_zero) for digit in digits)
    return _fixed(q.BLOCKS[key]) if key in q.BLOCKS else _UNKNOWN

"""Each side of a chain with its meaning, under the student's definitions and conventions."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import Agreement, agreement
from lmhw.marking.meaning.customs import Customs, notes
from lmhw.marking.meaning.points import Misfit, Points
from lmhw.marking.meaning.quantities import PARAMETERS, Topic
from lmhw.marking.meaning.spellings import Entry, Habits, Quantity, Trust, entry, index_of
from lmhw.marking.notation.chains import Chain, Side
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.parses import Parse, parses
from lmhw.marking.notation.trees import Letter, Spelling, node, remembered, replaced, ungrouped
from lmhw.phrase import Phrase
from lmhw.proofs import midpoint as model
from lmhw.proofs.expression import Expr

# What is ambiguous, and which of its meanings is taken; by default the first.
Choices = Mapping[Hashable, int]
Definitions = dict[Hashable, Quantity]
FREE = -1  # a guess is withdrawn
NOISE_SUBTRACTED = "noise subtracted"


@dataclass(frozen=True)
class Reading:
    side: Side
    customs: Customs
    written: Expr | None = None
    tree: Expr | None = None  # what it means; without one, there is a problem
    problem: Unread | None = None
    notes: tuple[Phrase, ...] = ()

    @property
    def points(self) -> Points:
        return self.customs.points

    @property
    def unknown(self) -> list[Letter]:
        return [each for each in letters_of(self.side) if each not in self.customs.meanings]

    @property
    def misfits(self) -> bool:
        """Whether its shapes are surely wrong, and not just our guess at some letter."""
        return isinstance(self.problem, Misfit) and not self.unknown

    @property
    def letter(self) -> Letter | None:
        """The letter that is the whole side, if there is one."""
        alone = self.written and ungrouped(self.written)
        return alone if isinstance(alone, Letter) else None

    def of(self, written: Expr, *extra: Phrase) -> "Reading":
        """The reading of another tree in this side's place."""
        try:
            tree = self.customs.read(written)
            self.points.value(tree)
        except Unread as problem:
            return replace(self, written=written, tree=None, problem=problem, notes=extra)
        return replace(self, written=written, tree=tree, problem=None, notes=(*extra, *notes(tree)))


class Reader:
    """Reads a document from top to bottom, and remembers what the student defines."""

    def __init__(self, habits: Habits, choices: Choices, foreseen: Definitions) -> None:
        """`foreseen` are guesses for letters that are defined after their use, in "where …"."""
        self._habits, self._choices, self._foreseen = habits, choices, foreseen
        self._defined: Definitions = {}
        self.first_definitions: Definitions = {}
        self._named: set[Hashable] = set()  # defined, if only for one passage
        self._borne_out: set[Hashable] = set()
        self.topic = Topic.IMU
        self.options: dict[Hashable, list[int]] = {}
        """The other meanings that each choice in the present chain could take."""

    def turn_to(self, chain: Chain) -> None:
        """Take up the topic that knows more of the chain's letters."""
        self.options = {}
        used = {each for side in chain.sides for each in letters_of(side)}
        known = {topic: sum(self._familiarity(each, topic) for each in used) for topic in Topic}
        if any(t.kind in ("HAT", "OTIMES") for side in chain.sides for t in side.tokens):
            known[Topic.LM] = -1  # equation 9 has no rotations
        self.topic = max(Topic, key=lambda topic: (known[topic], topic is self.topic))

    def is_sure_of(self, letter: Letter) -> bool:
        return self._familiarity(letter, self.topic) > 1

    def is_guess(self, letter: Letter) -> bool:
        is_defined = self._key(letter, self.topic) in self._defined
        return self.entry(letter).trust is Trust.GUESS and not is_defined

    def is_established(self, letter: Letter) -> bool:
        """Whether a letter already has a meaning that a student can get wrong."""
        if letter.spelling.base == "F" and (Topic.LM, Spelling("F")) in self._named:
            return False  # with a cost F of the student's own, F′ is theirs too
        usual = self.entry(letter).trust is Trust.SHORTHAND
        return usual or self._key(letter, self.topic) in self._borne_out

    def bear_out(self, sides: Sequence[Reading]) -> None:
        """Note that an equation holds with the guesses for the letters of its sides."""
        known = {each for side in sides for each in {*letters_of(side.side)} - {*side.unknown}}
        self._borne_out |= {self._key(each, self.topic) for each in known} - self._defined.keys()

    def entry(self, letter: Letter) -> Entry:
        return entry(letter.spelling, self.topic, self._habits)

    def readings(self, side: Side) -> tuple[Reading, ...]:
        meanings = ((each, self._meaning(each)) for each in letters_of(side))
        known = frozenset((each, meaning) for each, meaning in meanings if meaning is not None)
        subtracted = self.topic is Topic.IMU and bool(self._choices.get(NOISE_SUBTRACTED))
        return _readings(side, known, _points(self.topic, subtracted))

    def define(self, letter: Letter, body: Reading) -> None:
        assert body.written
        assert body.tree
        key, index = self._key(letter, self.topic), index_of(letter.spelling)
        if self.entry(letter).meanings:  # a definition may be for one passage only
            self.options["redefined", key] = [1]
        self._named.add(key)
        if self._choices.get(("redefined", key)):
            return
        self._defined[key] = body.tree
        if index and index in body.customs.indices(body.written):
            each_j = (((index, j + 1),) for j in range(PARAMETERS))
            self._defined[key] = tuple(body.customs.read(body.written, at) for at in each_j)
        self.first_definitions.setdefault(key, self._defined[key])

    def awaits(self, letter: Letter) -> bool:
        """Whether a letter's definition is still to come."""
        key = self._key(letter, self.topic)
        return key in self._foreseen and key not in self._defined

    def _meaning(self, letter: Letter) -> Quantity | None:
        key, (trust, meanings) = self._key(letter, self.topic), self.entry(letter)
        if key in self._defined:
            return self._defined[key]
        if trust is Trust.GUESS and key in self._foreseen:
            meanings = (*meanings, self._foreseen[key])
        if trust is Trust.FIXED:  # all spellings of one symbol go together
            key = meanings
        others = list(range(1, len(meanings)))
        if trust is Trust.GUESS and meanings:
            others.append(FREE)
        if others:
            self.options[key] = others
        choice = self._choices.get(key, 0)
        return meanings[choice] if meanings and choice != FREE else None

    def _familiarity(self, letter: Letter, topic: Topic) -> int:
        """0 for an unknown letter, 1 for a guess, and 2 or 3 for one that is sure."""
        trust, meanings = entry(letter.spelling, topic, self._habits)
        if self._key(letter, topic) in self._defined or trust is not Trust.GUESS:
            return 2 if meanings[:1] == (q.MATRICES["g"],) else 3  # V is rather the eigenvectors
        return int(bool(meanings) or self._key(letter, topic) in self._foreseen)

    def _key(self, letter: Letter, topic: Topic) -> Hashable:
        indexed = topic is Topic.LM and index_of(letter.spelling)
        return topic, letter.spelling._replace(sub="j") if indexed else letter.spelling


def named_block(side: Reading) -> str:
    """The block that a side stands for by its name, or as the derivative that defines it."""
    tree = side.tree
    if tree and tree.op == "derivative" and tree.args[1] in q.PERTURBED:
        for states in (q.NEXT_STATE, q.NEXT_ERRORS):
            if tree.args[0] in states:
                return q.block_key(states.index(tree.args[0]) + 1, tree.args[1])
    return tree.label if tree and q.BLOCKS.get(tree.label) is tree else ""


def closeness(reading: Reading, others: Sequence[Reading]) -> Agreement:
    """The best agreement with any of the others, up to what the course takes for equal."""
    trees = [other.tree for other in others if other.tree]
    found = (agreement(reading.tree, tree, reading.points) for tree in trees if reading.tree)
    return min(max(found, default=Agreement.NONE), Agreement.COURSE)


@remembered
def letters_of(side: Side) -> tuple[Letter, ...]:
    return tuple(dict.fromkeys(t.value for t in side.tokens if isinstance(t.value, Letter)))


@cache
def _points(topic: Topic, noise_subtracted: bool) -> Points:
    return Points(topic, {}, -1 if noise_subtracted else 1)


@remembered
def _parsed(side: Side) -> list[Parse] | Unread:
    try:
        return parses(side.tokens)
    except Unread as problem:
        return problem


@remembered
def _readings(
    side: Side, meanings: frozenset[tuple[Letter, Quantity]], points: Points
) -> tuple[Reading, ...]:
    blank, parsed = Reading(side, Customs(dict(meanings), points)), _parsed(side)
    if isinstance(parsed, Unread):
        return (replace(blank, problem=parsed),)
    literal = [blank.of(tree, *mended) for tree, mended in parsed]
    if len(literal) > 1:  # of the ways to mend a bracket, only those that make sense count
        doubt = Unread(Phrase("A bracket has no partner."))
        literal = [each for each in literal if each.tree] or [replace(blank, problem=doubt)]
    return (*literal, *_lenient(literal[0]))


def _writes_its_variable(term: Expr) -> bool:
    return any(n.op == "derivative" and n.args[1] in n.args[0].nodes for n in term.nodes)


def _lenient(reading: Reading) -> Iterator[Reading]:
    """Readings to take only if they fit the neighbouring lines better than the literal one."""
    written, tree = reading.written, reading.tree
    if not (written and tree and any(each.op == "derivative" for each in tree.nodes)):
        return
    if reading.points.topic is Topic.LM and tree.op == "derivative":
        yield reading.of(node("transpose", written), Phrase("The gradient was read as a column."))
    if tree.op == "sum" and (kept := [*filter(_writes_its_variable, tree.args)]):
        note = Phrase("A term in which the perturbation is not written was read as a constant.")
        yield replace(reading, tree=node("sum", *kept), notes=(*reading.notes, note))
    for letter, meaning in sorted(reading.customs.meanings.items(), key=lambda pair: pair[0].label):
        if meaning is model.gyro_bias:
            note = Phrase("{bias} was read as its perturbation.", bias=letter.label)
            yield reading.of(replaced(written, {letter: q.WRITTEN[model.d_gyro_bias]}), note)

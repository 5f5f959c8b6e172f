"""One pass over a document's chains, under one choice of what its ambiguous letters mean."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise

from lmhw.marking.findings import SEVERITY, Link, Mark
from lmhw.marking.judging import cases
from lmhw.marking.judging.answers import SECTIONS, Answers, named_block
from lmhw.marking.judging.links import Judge
from lmhw.marking.judging.readings import Reader, Reading, letters_of
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import Agreement, agreement, fits, holds
from lmhw.marking.meaning.points import Points
from lmhw.marking.meaning.spellings import Trust
from lmhw.marking.notation.chains import Chain, Side, bracket_depths
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.trees import remembered, ungrouped
from lmhw.phrase import Phrase
from lmhw.proofs.expression import Expr

_FAULTS = (Mark.FALSE, Mark.APPROXIMATE)


class Walk:
    def __init__(self, chains: Sequence[Chain], reader: Reader, judge: Judge) -> None:
        self.reader, self._judge = reader, judge
        self.answers = Answers(judge)
        self.links: list[Link] = []
        self.others: list[Link] = []
        """Equations that are about neither question, or that only give a variable its value."""
        self.options: dict[Hashable, list[int]] = {}
        """The choices that bear on a failed link or a definition, with their other meanings."""
        self._last_form: dict[Expr, Reading] = {}  # for a left side that is restated
        self._slipped: tuple[int, Points] | None = None  # the last false equation for Δx
        for chain in chains:
            reader.turn_to(chain)
            for part in self._parted(chain.sides):
                links = self._chain(Chain(part, chain.prose))
                if any(link.defines or link.verdict in _FAULTS for link in links):
                    self.options |= reader.options

    def _parted(self, sides: list[Side]) -> list[list[Side]]:
        """Only a space may part an equation from the next, as in a = b  c = d, or from a remark."""
        for at, side in enumerate(sides):
            before, after = sides[max(0, at - 1) : at], sides[at + 1 : at + 2]
            for end, start in _halves(side):
                if not self._meet(side, before + after) and (
                    self._meet(end, before) or self._meet(start, after)
                ):
                    parts = [[*sides[:at], end], *self._parted([start, *sides[at + 1 :]])]
                    return [part for part in parts if len(part) > 1]
        return [sides]

    def _meet(self, left: Side, neighbours: list[Side]) -> bool:
        others = [each for side in neighbours for each in self.reader.readings(side)]
        return any(_closeness(each, others) for each in self.reader.readings(left))

    def _chain(self, chain: Chain) -> list[Link]:
        sides = self._read(chain.sides)
        sides, relabelled = self._relabelled(sides)
        links = [self._link(sides[:at], sides[at], chain.prose) for at in range(1, len(sides))]
        if relabelled:
            links[0] = replace(links[0], verdict=Mark.FALSE, why=(relabelled,), slip="label")
        for at, name, body in ((0, sides[0], sides[1:]), (-1, sides[-1], sides[-2::-1])):
            links[at] = self._definition(name, body, links[at], on_left=at == 0)
        section = self.answers.take(sides, links)
        if sides[0].tree and sides[-1].tree:
            self._last_form[sides[0].tree] = sides[-1]
        for pair, link in zip(pairwise(sides), links, strict=True):
            if link.verdict in _FAULTS:
                link = replace(link, section=SECTIONS.get(link.slip, section))
            for side in pair if link.verdict is Mark.TRUE and not link.defines else ():
                self.reader.bear_out(side)
            is_other = self._is_other(sides[0], pair, link)
            (self.others if is_other else self.links).append(link)
        return links

    def _read(self, sides: list[Side]) -> list[Reading]:
        """For each side, the reading that best fits the rest of its chain."""
        options = [self.reader.readings(side) for side in sides]
        chosen: list[Reading] = []
        for at, own in enumerate(options):
            others = [
                each
                for near in options[max(0, at - 3) : at + 2]
                if near is not own
                for each in near
            ]
            best = own[0]
            if len(own) > 1:
                best = max(own, key=lambda r: (_closeness(r, chosen[-1:]), _closeness(r, others)))
            mendings = (
                [each for each in own if each.notes[:1] == best.notes[:1]] if best.notes else []
            )
            if not all(_closeness(best, [each]) for each in mendings[1:]) and not _closeness(
                best, others
            ):
                best = replace(best, tree=None, problem=Unread(Phrase("A bracket has no partner.")))
            chosen.append(best)
        return chosen

    def _relabelled(self, sides: list[Reading]) -> tuple[list[Reading], Phrase | None]:
        """The chain under its right name, if it derives one block and is headed by another."""
        head, last = sides[0], sides[-1]
        if not (head.letter and named_block(head) and head.tree and last.tree):
            return sides, None
        for key in (*filter(None, map(named_block, sides[1:])), *self.answers.unfinished):
            block = q.BLOCKS[key]
            differs = not agreement(head.tree, block, head.points)
            if differs and not last.letter and agreement(block, last.tree, head.points):
                why = Phrase(
                    "This block is {right}, not {wrong}.", right=key, wrong=head.letter.label
                )
                return [head.of(block), *sides[1:]], why
        return sides, None

    def _link(self, earlier: list[Reading], new: Reading, prose: str) -> Link:
        head = earlier[0]
        if len(earlier) == 1 and (link := self._block_by_block(head, new)):
            return link
        if not (len(earlier) == 1 and head.tree and new.tree) or holds(
            head.tree, new.tree, new.points
        ):
            return self._judge.link(earlier, new, prose)
        last = self._last_form.get(head.tree)
        if last and last.tree and holds(last.tree, new.tree, new.points) and not last.unknown:
            return Link(new.side.line, Mark.TRUE, _carried(last.side.line))
        if self._slipped and new.points.topic is q.Topic.LM:
            line, points = self._slipped
            if holds(head.tree, new.tree, points) and not (head.unknown or new.unknown):
                return Link(new.side.line, Mark.FALSE, _carried(line))
        link = self._judge.link(earlier, new, prose)
        if link.verdict is Mark.FALSE and new.points.topic is q.Topic.LM:
            solved = cases.solving(head.tree, new.tree, new.points)
            self._slipped = (link.line, solved) if solved else self._slipped
        return link

    def _block_by_block(self, head: Reading, new: Reading) -> Link | None:
        """F = […], or any other matrix of named blocks, is as many equations as it has entries."""
        if not (head.tree and head.tree.op == "matrix" and new.written):
            return None
        names, matrix = [row.args for row in head.tree.args], ungrouped(new.written)
        if (
            any(cell.label not in q.BLOCKS for row in names for cell in row)
            or matrix.op != "matrix"
        ):
            return None
        layout = Phrase("The blocks do not seem to be in the course’s order.")
        if [len(row.args) for row in matrix.args] != [len(row) for row in names]:
            return Link(new.side.line, Mark.UNREAD, (layout,))
        pairs = [
            (
                replace(head.of(block), written=None),
                replace(new.of(cell), side=_part(new.side, cell)),
            )
            for blocks, row in zip(names, matrix.args, strict=True)
            for block, cell in zip(blocks, row.args, strict=True)
        ]
        if sum(not (_closeness(block, [cell]) or cell.unknown) for block, cell in pairs) > 3:
            return Link(new.side.line, Mark.UNREAD, (layout,))
        links = [self._judge.link([block], cell) for block, cell in pairs]
        worst, why = max(links, key=lambda link: SEVERITY.index(link.verdict)), list[Phrase]()
        for (block, cell), link in zip(pairs, links, strict=True):
            if link.verdict is not Mark.TRUE:
                why += [Phrase("Block {key}:", key=named_block(block)), *link.why]
            if link.verdict is not Mark.TRUE or (cell.tree and cell.points.value(cell.tree).any()):
                self.answers.take([block, cell], [link])
        return replace(worst, why=tuple(why))

    def _definition(self, name: Reading, body: list[Reading], link: Link, *, on_left: bool) -> Link:
        """A lone letter that is not the course's own may be getting its meaning here."""
        letter = name.letter
        value = next((each for each in body if each.tree and not each.unknown), None)
        if not (letter and value and value.tree) or letter.spelling.accent == "dot":
            return link
        trust, used = self.reader.entry(letter).trust, letters_of(value.side)
        holds_already = (
            link.verdict is Mark.TRUE and name.tree and holds(name.tree, value.tree, name.points)
        )
        settled = holds_already and not (name.tree is value.tree and self.reader.awaits(letter))
        if (
            trust is Trust.FIXED
            or settled
            or letter in used
            or not any(map(self.reader.is_sure_of, used))
        ):
            return link
        established = self.reader.is_established(letter)
        if established and name.tree:
            if not on_left or name.tree.op == "matrix" or fits(name.tree, value.tree, name.points):
                return link
        elif not (on_left or name.unknown):
            return link
        self.reader.define(letter, value)
        near_miss = link.slip in ("sign", "factor", "time", "transpose", "order", "dt", "inverse")
        if established and near_miss and not (name.tree and q.is_variable(name.tree)):
            return link
        if value is not body[0]:
            return link
        why = Phrase("It defines {letter}.", letter=letter.label)
        return Link(link.line, Mark.TRUE, (why, *value.notes), defines=True)

    def _is_other(self, head: Reading, pair: tuple[Reading, Reading], link: Link) -> bool:
        used = {each for side in pair for each in letters_of(side.side)}
        sure = sum(map(self.reader.is_sure_of, used))
        if link.verdict is Mark.TRUE:
            return not used
        if named_block(head) or (head.tree is q.step and link.verdict is Mark.UNREAD and sure > 1):
            return False
        if link.verdict is Mark.UNREAD:
            return sure < 2 or 2 * sure <= len(used)
        # μ = 2μ is an update, δt = 0.01 a value, and F′ = 0 a condition: none is a claim.
        left, right = pair
        updates = left.letter is not None and left.letter in letters_of(right.side)
        assigns = left is head and bool(left.letter and left.tree and q.is_variable(left.tree))
        condition = not letters_of(right.side) and not (
            link.slip and link.slip not in ("other", "shape", "stray")
        )
        return updates or assigns or condition or not used


def _carried(line: int) -> tuple[Phrase]:
    return (Phrase("It follows from {place}, and carries on its slip.", place=line),)


def _closeness(reading: Reading, others: Sequence[Reading]) -> Agreement:
    trees = [other.tree for other in others if other.tree]
    found = (agreement(reading.tree, tree, reading.points) for tree in trees if reading.tree)
    return min(max(found, default=Agreement.NONE), Agreement.COURSE)


@remembered
def _halves(side: Side) -> list[tuple[Side, Side]]:
    depths = bracket_depths(side.tokens)
    gaps = [at for at, token in enumerate(side.tokens) if token.kind == "GAP" and not depths[at]]
    return [
        (
            Side(side.sign, side.line, side.tokens[:at]),
            Side("", side.tokens[at].line, side.tokens[at + 1 :]),
        )
        for at in gaps[:4]
    ]


@remembered
def _part(side: Side, cell: Expr) -> Side:
    """A side with only the letters of one of its cells."""
    return replace(side, tokens=[token for token in side.tokens if token.value in cell.nodes])

"""One pass over a document's chains, under one choice of what its ambiguous letters mean."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from lmhw.marking.findings import Link, Mark
from lmhw.marking.judging import cases
from lmhw.marking.judging.answers import SECTIONS, Answers
from lmhw.marking.judging.links import Judge
from lmhw.marking.judging.matrices import block_by_block
from lmhw.marking.judging.readings import Reader, Reading, closeness, named_block
from lmhw.marking.judging.roles import (
    SPECIAL_CASE,
    definition,
    is_no_claim,
    unless_guessed,
    unless_supposed,
)
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import Agreement, agreement, holds
from lmhw.marking.meaning.points import Points
from lmhw.marking.notation.chains import Chain, Side, bracket_depths
from lmhw.marking.notation.grammar import Unread
from lmhw.marking.notation.trees import remembered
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
        # For a left side that is restated: its last form, and whether a slip led to that.
        self._last_form: dict[Expr, tuple[Reading, bool]] = {}
        self._slipped: tuple[int, Points] | None = None  # the last false equation for Δx
        for chain in chains:
            reader.turn_to(chain)
            for part in self._parted(chain.sides):
                first, links = len(self.links), self._chain(Chain(part, chain.prose))
                unread = any(link.verdict is Mark.UNREAD for link in self.links[first:])
                if unread or any(link.defines or link.verdict in _FAULTS for link in links):
                    self.options |= reader.options

    def _parted(self, sides: list[Side]) -> list[list[Side]]:
        """Only a space may part an equation from the next, as in a = b  c = d, or from a remark."""
        for at, side in enumerate(sides):
            before, after = sides[max(0, at - 1) : at], sides[at + 1 : at + 2]
            for end, start in _halves(side):
                whole = self._meet(side, before + after)
                halves = self._meet(end, before) + self._meet(start, after)
                in_one_row = before and after and after[0].line == side.line
                if halves > whole or (in_one_row and not whole and len(start.tokens) == 1):
                    parts = [[*sides[:at], end], *self._parted([start, *sides[at + 1 :]])]
                    return [part for part in parts if len(part) > 1]
        return [sides]

    def _meet(self, left: Side, neighbours: list[Side]) -> Agreement:
        """The best agreement between any reading of a side and any of its neighbours."""
        others = [each for side in neighbours for each in self.reader.readings(side)]
        return max(closeness(each, others) for each in self.reader.readings(left))

    def _chain(self, chain: Chain) -> list[Link]:
        sides, relabelled = self._relabelled(self._read(chain.sides))
        links = [self._link(sides[:at], sides[at], chain.prose) for at in range(1, len(sides))]
        if relabelled:
            links[0] = replace(links[0], verdict=Mark.FALSE, why=(relabelled,), slip="label")
        links[0] = definition(self.reader, sides[0], sides[1:], links[0], on_left=True)
        links[-1] = definition(self.reader, sides[-1], sides[-2::-1], links[-1], on_left=False)
        if self._judge.explains:
            links = [*map(partial(unless_guessed, self.reader), pairwise(sides), links)]
            links[0] = unless_supposed(sides, links[0], chain.prose)
        section = self.answers.section
        if SPECIAL_CASE not in links[0].why:
            section = self.answers.take(sides, links)
            if sides[0].tree and sides[-1].tree:
                slipped = any(k.verdict is Mark.FALSE for k in links)
                self._last_form[sides[0].tree] = sides[-1], slipped
        for pair, link in zip(pairwise(sides), links, strict=True):
            if link.verdict in _FAULTS:
                link = replace(link, section=SECTIONS.get(link.slip, section))
            if link.verdict is Mark.TRUE and not link.defines:
                self.reader.bear_out(pair)
            is_other = is_no_claim(self.reader, sides[0], pair, link)
            (self.others if is_other else self.links).append(link)
        return links

    def _read(self, sides: list[Side]) -> list[Reading]:
        """For each side, the reading that best fits the rest of its chain."""
        options = [self.reader.readings(side) for side in sides]
        chosen: list[Reading] = []
        for at, own in enumerate(options):
            neighbours = options[max(0, at - 3) : at + 2]
            others = [each for near in neighbours if near is not own for each in near]
            best = own[0]
            if len(own) > 1:
                best = max(own, key=lambda r: (closeness(r, chosen[-1:]), closeness(r, others)))
            # Ways to mend a bracket that differ, with no neighbour to choose one, are a guess.
            mendings = [each for each in own if best.notes and each.notes[:1] == best.notes[:1]]
            agree = all(closeness(best, [each]) for each in mendings[1:])
            if not (agree or closeness(best, others)):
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
        """The judge's verdict, unless a new equation only carries on an earlier one's slip."""
        head = earlier[0]
        if len(earlier) > 1:
            return self._judge.link(earlier, new, prose)
        if link := block_by_block(head, new, self._judge, self.answers):
            return link
        if not (head.tree and new.tree) or holds(head.tree, new.tree, new.points):
            return self._judge.link(earlier, new, prose)
        last, slipped = self._last_form.get(head.tree, (None, False))
        if last and last.tree and holds(last.tree, new.tree, new.points) and not last.unknown:
            agrees = (Phrase("It agrees with {place}.", place=last.side.line),)
            return Link(new.side.line, Mark.TRUE, _carried(last.side.line) if slipped else agrees)
        if self._slipped and new.points.topic is q.Topic.LM:
            line, points = self._slipped
            if holds(head.tree, new.tree, points) and not (head.unknown or new.unknown):
                return Link(new.side.line, Mark.FALSE, _carried(line))
        link = self._judge.link(earlier, new, prose)
        if link.verdict is Mark.FALSE and new.points.topic is q.Topic.LM:
            solved = cases.solving(head.tree, new.tree, new.points)
            self._slipped = (link.line, solved) if solved else self._slipped
        return link


def _carried(line: int) -> tuple[Phrase]:
    return (Phrase("It follows from {place}, and carries on its slip.", place=line),)


@remembered
def _halves(side: Side) -> list[tuple[Side, Side]]:
    """The side cut in two, at each of its first few spaces outside brackets."""
    depths = bracket_depths(side.tokens)
    gaps = [at for at, token in enumerate(side.tokens) if token.kind == "GAP" and not depths[at]]
    return [
        (
            Side(side.sign, side.line, side.tokens[:at]),
            Side("", side.tokens[at].line, side.tokens[at + 1 :]),
        )
        for at in gaps[:4]
    ]

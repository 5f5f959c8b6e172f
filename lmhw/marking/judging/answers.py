"""The verdict on the last form that a document gives for each block, and for equation 9."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from lmhw.marking.findings import QUESTIONS, Answer, Link, Mark
from lmhw.marking.judging.links import Judge
from lmhw.marking.judging.readings import Reading, closeness, letters_of, named_block
from lmhw.marking.meaning import quantities as q
from lmhw.marking.meaning.agreement import holds, perturbations
from lmhw.marking.notation.trees import DOTS, letters, node, replaced
from lmhw.proofs.expression import Expr

SECTIONS = {"f15": "2.2", "g12": "2.3", "eq9": "3", "step": "2.1", "blocks": "5", "misprint": "5.1"}
_ANSWER = {
    Mark.TRUE: Answer.RIGHT,
    Mark.APPROXIMATE: Answer.APPROXIMATE,
    Mark.FALSE: Answer.WRONG,
    Mark.UNREAD: Answer.UNREAD,
}
_DAMPED_INVERSE = node("inverse", q.hessian + q.mu)


class Answers:
    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._forms: dict[str, tuple[Reading, Reading]] = {}  # the target, and its last form
        self._step_chains: list[Sequence[Reading]] = []
        self._steps = Counter[q.Topic]()  # links that lead to a formula
        self.section = SECTIONS["step"]
        self.unfinished: list[str] = []
        """The blocks whose derivation has just stopped short of differentiating."""

    def take(self, sides: Sequence[Reading], links: Sequence[Link]) -> str:
        """Note what a chain gives for its targets. Returns the section of our report about them."""
        topic = sides[0].points.topic
        self._steps[topic] += sum(not named_block(side) for side in sides[1:])
        if topic is q.Topic.LM:
            # A limit of μ is not the step, unless the chain comes back to it.
            limits = [at for at, link in enumerate(links, 1) if link.verdict is Mark.APPROXIMATE]
            if limits and not closeness(sides[-1], sides[:1]):
                sides = sides[: limits[0]]
            if len(sides) > 1:
                self._step_chains.append(sides)
            return SECTIONS["eq9"]
        keys = [named_block(side) for side in sides]
        first = next(filter(named_block, sides), None)
        forms = [side for side in sides if not (named_block(side) or _is_size(side))]
        if not (first and first.tree):
            return self.section
        # g12 = g14 = … gives both, but a derivative by the wrong variable gives nothing.
        targets = [k for k in keys if k and holds(first.tree, q.BLOCKS[k], first.points)]
        last = forms[-1] if forms else None
        stops_short = last is None or bool(last.tree and perturbations(last.tree, last.points))
        self.unfinished = targets if stops_short else []
        only_quotes = len(forms) == 1 and any(link.slip == "misprint" for link in links)
        if last and not only_quotes:
            for key in targets:
                self._forms[key] = first.of(q.BLOCKS[key]), self._spelled_out(last, key)
        self.section = SECTIONS.get(targets[0], SECTIONS["blocks"])
        return self.section

    def verdicts(self) -> dict[str, Answer]:
        forms = self._forms | self._equation9()
        judged = {key: self._verdict(*pair) for key, pair in sorted(forms.items())}
        return dict.fromkeys(QUESTIONS, Answer.MISSING) | judged

    def is_only_stated(self, key: str) -> bool:
        """Whether its question has results and nothing else, as when the task is copied out."""
        if key == "eq9":
            return self._steps[q.Topic.LM] <= 1
        return self._steps[q.Topic.IMU] <= len(self._forms)

    def _verdict(self, target: Reading, form: Reading) -> Answer:
        link = self._judge.link([replace(target, written=None)], form)
        return Answer.WRONG if link.slip == "misprint" else _ANSWER[link.verdict]

    def _spelled_out(self, form: Reading, key: str) -> Reading:
        """A form that refers to other blocks means the student's forms of them."""
        theirs: dict[Expr, Expr] = {}
        for each in letters(form.written) if form.written else ():
            other = getattr(form.customs.meanings.get(each), "label", key)
            if other != key and other in self._forms and (tree := self._forms[other][1].tree):
                theirs[each] = node("name", tree)
        return form.of(replaced(form.written, theirs)) if form.written and theirs else form

    def _equation9(self) -> dict[str, tuple[Reading, Reading]]:
        sums = [(chain, side) for chain in self._step_chains for side in chain if _is_sum(side)]
        forms = [(step, side) for chain, side in sums for step in chain if _is_step(step)]
        about_step = [
            c for c in self._step_chains if any(s.tree and q.step in s.tree.nodes for s in c)
        ]
        # Stating what is to be proved is not reaching it.
        stated = len(forms) == 1 and len(about_step) > 1 and about_step[0] == [*forms[0]]
        if forms and not stated:
            return {"eq9": forms[-1]}
        # A proof may instead put the sum into the normal equations, or expand the inverse alone.
        ends = [q.step, q.gradient]
        if stated:
            sums, ends = sums[1:], [*ends, _DAMPED_INVERSE]
        for _, side in reversed(sums):
            for end in (each for tree in ends for each in (tree, node("negative", tree))):
                if side.tree and holds(end, side.tree, side.points):
                    return {"eq9": (side.of(node("name", end)), side)}
        return {}


def _is_size(side: Reading) -> bool:
    """Whether a side is no form of a block, but tells its size: O(δt³), or its entries' values."""
    texts = [token.text for token in side.side.tokens]
    is_matrix = bool(side.written and side.written.op == "matrix")
    return texts[:2] == ["O", "("] or (is_matrix and not letters_of(side.side))


def _is_step(side: Reading) -> bool:
    tree = side.tree
    return tree is q.step or bool(tree and tree.op == "negative" and tree.args[0] is q.step)


def _is_sum(side: Reading) -> bool:
    """Whether a side is a sum over the eigenvectors, with something in it inverted."""
    if side.written is None:
        return any(token.kind == "SUM" for token in side.side.tokens)
    sums = [
        each
        for each in side.written.nodes
        if each.op == "sum_over_j"
        or (each.op == "sum" and (DOTS in each.nodes or len(side.customs.indices(each)) > 2))
    ]
    return any(part.op in ("quotient", "inverse") for each in sums for part in each.nodes)

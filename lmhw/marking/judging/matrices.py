"""F = […], or any other matrix of named blocks, is as many equations as it has entries."""

from dataclasses import replace

from lmhw.marking.findings import SEVERITY, Link, Mark
from lmhw.marking.judging.answers import Answers
from lmhw.marking.judging.links import Judge
from lmhw.marking.judging.readings import Reading, closeness, named_block
from lmhw.marking.meaning.quantities import BLOCKS
from lmhw.marking.notation.chains import Side
from lmhw.marking.notation.trees import remembered, ungrouped
from lmhw.phrase import Phrase
from lmhw.proofs.expression import Expr

_MOST_SLIPS = 3  # more blocks that differ are likelier to be another order of the state


def block_by_block(head: Reading, new: Reading, judge: Judge, answers: Answers) -> Link | None:
    if not (head.tree and head.tree.op == "matrix" and new.written):
        return None
    names, matrix = [row.args for row in head.tree.args], ungrouped(new.written)
    if matrix.op != "matrix" or any(cell.label not in BLOCKS for row in names for cell in row):
        return None
    why = [Phrase("The blocks do not seem to be in the course’s order.")]
    if [len(row.args) for row in matrix.args] != [len(row) for row in names]:
        return Link(new.side.line, Mark.UNREAD, tuple(why))
    pairs = [
        (replace(head.of(block), written=None), replace(new.of(cell), side=_part(new.side, cell)))
        for blocks, row in zip(names, matrix.args, strict=True)
        for block, cell in zip(blocks, row.args, strict=True)
    ]
    if sum(not (closeness(block, [cell]) or cell.unknown) for block, cell in pairs) > _MOST_SLIPS:
        return Link(new.side.line, Mark.UNREAD, tuple(why))
    links, why = [judge.link([block], cell) for block, cell in pairs], []
    for (block, cell), link in zip(pairs, links, strict=True):
        if link.verdict is not Mark.TRUE:
            why += [Phrase("Block {key}:", key=named_block(block)), *link.why]
        if link.verdict is not Mark.TRUE or (cell.tree and cell.points.value(cell.tree).any()):
            answers.take([block, cell], [link])
    return replace(max(links, key=lambda link: SEVERITY.index(link.verdict)), why=tuple(why))


@remembered
def _part(side: Side, cell: Expr) -> Side:
    """A side with only the letters of one of its cells."""
    return replace(side, tokens=[token for token in side.tokens if token.value in cell.nodes])

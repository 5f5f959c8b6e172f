"""Judge the F and G that someone else's preintegration routine computes.

`samples` reads them. `layout` finds the order of their blocks, and `search` the nearest of the
known `schemes` and `conventions`. `grid` finds the blocks that are out of `tolerance`, `slips`
says how, and `doubts` whether that may be no mistake. `next_state` checks the step itself.

Matrices in blocks have the axes (block row, block column, sample, 3, 3). Where many schemes are
tried at once, an axis for them comes first.
"""

from lmhw.routines.judge import check_jacobians, judge_file
from lmhw.routines.judgement import Judgement

__all__ = ["Judgement", "check_jacobians", "judge_file"]

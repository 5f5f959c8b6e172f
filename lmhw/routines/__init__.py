"""Judge the F and G that someone else's preintegration routine computes.

`samples` reads them. `layout` finds the order of their blocks, and `search` the nearest of the
known `schemes` and `conventions`. `slips` says how a block differs; `judge` decides.
"""

from lmhw.routines.judge import check_jacobians, judge_file
from lmhw.routines.judgement import Judgement

__all__ = ["Judgement", "check_jacobians", "judge_file"]

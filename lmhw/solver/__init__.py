"""Levenberg–Marquardt: one loop, and the strategies that steer it."""

from lmhw.solver.catalogue import STRATEGIES, describe, strategy_named
from lmhw.solver.graph import Edge, Problem, Vertex
from lmhw.solver.loop import solve
from lmhw.solver.model import Model
from lmhw.solver.record import Iteration, Result, Stop, Trial
from lmhw.solver.settings import Settings
from lmhw.solver.spectrum import Step
from lmhw.solver.strategy import Strategy

__all__ = [
    "STRATEGIES",
    "Edge",
    "Iteration",
    "Model",
    "Problem",
    "Result",
    "Settings",
    "Step",
    "Stop",
    "Strategy",
    "Trial",
    "Vertex",
    "describe",
    "solve",
    "strategy_named",
]

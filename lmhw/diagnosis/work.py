"""The search counts its work and never reads a clock, so every machine gives the same answer.

A unit is about a microsecond on a small server. Each function gives the work of one operation.
"""

BUDGET = 1_700_000
"""For a whole log."""
SHARE = 400_000
"""What each run may use even so, in a log of many."""
STAGE = 100_000
"""The most for one piece of a stage: its lattices, or its weighing."""
WALK = 450_000
SHORT_WALK = 30_000


def of_evaluation(points: int) -> float:
    return 35 + 0.015 * points


def of_replay(trials: int, points: int) -> float:
    return 200 + (1 + trials) * (60 + 0.025 * points)


def of_weighing(points: int) -> float:
    return 400 + 0.15 * points


def of_grid(passes: int, points: int, cells: int) -> float:
    return passes * (150 + 0.004 * points + 0.03 * cells)


def of_lattice(side: int, points: int) -> float:
    return 1000 + side * side * (0.12 + 1e-3 * points) + 0.02 * side * points

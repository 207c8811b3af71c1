"""Advice for a failed check, which names only keys that can help this problem."""

from getcad.problem.schema import Problem
from getcad.problem.values import is_given


def more_effort(problem: Problem, *others: str) -> str:
    """What would give the optimizer more time, detail or material, and then some other remedies."""
    goal = problem.optimize
    remedies = ["raise or leave out optimize.max_iterations"] * is_given(goal.max_iterations)
    remedies += ["raise optimize.volume_fraction"] * bool(goal.volume_fraction)
    remedies += ["use a finer grid", *others]
    *first, last = remedies
    return f"{', '.join(first)}, or {last}" if first else last

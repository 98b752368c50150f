"""Running and tuning a racer as the papers do, with the runs kept between calls."""

import ast
import functools
import hashlib
import inspect
import json
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from platformdirs import user_cache_path

import solvers
from explorer.setup import recipe
from explorer.setup.settings import racer
from explorer.teaching.papers import Settings
from solvers.problems.base import BaseProblem

Racer = dict[str, Any]
Step = dict[str, float]

CACHE = user_cache_path("descent-explorer") / "paper-runs"
SEEDS = 3


class Score(NamedTuple):
    """Lower is better: the passes to the tolerance (infinite if it was not reached), then the gap at the end."""

    passes: float
    gap: float
    seed: int = 0


@functools.cache
def _source(method: str) -> str:
    """The code of a method's own files and of the kernels that they use, without its card and its theorem."""
    package = Path(solvers.__file__).parent
    shared = {package / "methods" / "base.py", package / "kernels" / "jit.py"}
    classes = [kind for kind in solvers.METHODS[method].__mro__ if kind.__module__.startswith("solvers.")]
    waiting, texts = {Path(inspect.getfile(kind)) for kind in classes} - shared, {}
    while waiting:
        path = waiting.pop()
        texts[path] = path.read_text(encoding="utf-8")
        kernels = re.findall(r"^from solvers\.kernels\.(\w+)", texts[path], re.MULTILINE)
        waiting |= {package / "kernels" / f"{name}.py" for name in kernels} - shared - texts.keys()
    trees = [ast.parse(text) for text in texts.values()]
    constants = [node for tree in trees for node in tree.body if isinstance(node, ast.Assign)]
    functions = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    code = [ast.unparse(node) for node in functions if node.name not in ("guarantee", "bound", "readings", "refusal")]
    return "".join(sorted(code + [text for text in map(ast.unparse, constants) if not re.search("['\"]", text)]))


class Bench:
    """One problem, start, tolerance and budget. Runs are kept in `cache`, by settings and by the method's source."""

    def __init__(self, values: Settings, cache: Path | None = CACHE) -> None:
        self.values, self.cache = values, cache
        self.problem: Any = recipe.build(values)
        start = recipe.start(values, self.problem)
        self.x0 = self.problem.start(values["seed"]) if start is None else start
        self.lowest = _lowest(self.problem, values)
        self.tol = values["tol"] or values["rtol"] * (self.problem.objective(self.x0) - self.lowest)
        self.budget = values["max_passes"]

    def solve(self, entry: Racer, seed: int, budget: float = math.inf) -> Any:
        return solvers.solve(
            self.problem,
            entry["method"],
            tol=0,
            max_passes=min(budget, self.budget),
            seed=seed,
            x0=self.x0,
            callback=lambda _, row: bool(row["objective"] - self.lowest <= self.tol),
            **entry["options"],
        )

    def run(self, entry: Racer, seed: int = 0, budget: float = math.inf) -> Score:
        budget, kept, path = min(budget, self.budget), None, None
        if self.cache:
            kind = solvers.METHODS[entry["method"]]
            options = {name: option.default for name, option in kind.options.items()} | entry["options"]
            race = (recipe.key(self.values), self.x0.tobytes(), f"{self.tol:.3g}", seed)
            facts = (*race, kind.name, options, _source(kind.name))
            path = self.cache / hashlib.sha256(repr(facts).encode()).hexdigest()
            kept = json.loads(path.read_text()) if path.exists() else None
        too_short = kept and kept["status"] == "budget" and kept["budget"] < budget
        if not kept or too_short or min(kept["budget"], kept["passes"]) > self.budget:
            result = self.solve(entry, seed, budget)
            kept = {"status": result.status, "budget": budget, "passes": result.passes, "objective": result.objective}
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(kept))
        gap = math.inf if kept["status"] == "diverged" else kept["objective"] - self.lowest
        return Score(kept["passes"] if gap <= self.tol else math.inf, gap, seed)

    def median(self, entry: Racer) -> Score:
        # On the eigenvalue problem a seed only draws the start, which is fixed here.
        draws = self.values["loss"] != "eigenvalue" and solvers.METHODS[entry["method"]].is_random(entry["options"])
        count = SEEDS if draws else 1
        return sorted(self.run(entry, seed) for seed in range(count))[count // 2]

    def best_of(self, entry: Racer, count: int) -> Score:
        """The best of `count` seeds. If the first fails, a race of a tenth of the budget picks one other to run."""
        best, others = self.run(entry), list(range(1, count))
        if best.passes == math.inf:
            race = Bench({**self.values, "max_passes": self.budget / 10}, self.cache and self.cache / "heats")
            others = [min(race.run(entry, seed) for seed in others).seed]
        for seed in others:
            best = min(best, self.run(entry, seed, best.passes))
        return best

    def tune(self, entry: Racer, grid: str) -> Step:
        """The grid's best step for the first seed, by a walk up and then down. No run outlasts the best so far."""
        step, here, strides = GRIDS[grid](self.problem, entry)
        best = self.run(with_step(entry, step(here)))
        for stride in strides:
            centre = here
            for move in (stride, -stride):
                i, misses = centre, 0
                while misses < 2 and abs(i := i + move) < 200:
                    score = self.run(with_step(entry, step(i)), budget=best.passes)
                    if _beats(score, best):
                        here, best, misses = i, score, 0
                    elif move > 0:  # a near miss earns one more try, and an unstable step does not
                        misses += 2 if score.gap >= 1000 * max(best.gap, self.tol) else 1
                    elif best.gap < math.inf:
                        misses += 2 if score.passes > best.passes else 1  # passes come in epochs, so ties are common
                if here > centre:
                    break
        return step(here)


def _beats(score: Score, best: Score) -> bool:
    """A gap must be lower by more than rounding, or the walk would not end where a step has ceased to matter."""
    return (score.passes, score.gap) < (best.passes, 0.99 * best.gap if score.passes == math.inf else -math.inf)


def _lowest(problem: BaseProblem, values: Settings) -> float:
    """F*. For phase retrieval, where it is unknown, the least value of the max form of the penalty."""
    if values["loss"] == "phase-retrieval":
        return float(values["l1"] * values["cap"] * problem.data.n_features)
    best = solvers.optimum(problem)
    if best.kind != "certified":
        raise RuntimeError(f"{problem!r} has no certified optimum.")
    return best.value


def with_step(entry: Racer, step: Step) -> Racer:
    return racer(entry["method"], **{**entry["options"], **step})


Grid = tuple[Callable[[int], Step], int, tuple[int, ...]]
"""The options at each place of a grid, in order of growing step; where the walk starts; and its strides."""


def _round(value: float) -> float:
    return float(f"{value:.4g}")


def _multipliers(problem: Any, entry: Racer) -> Grid:
    return lambda i: {"multiplier": 2.0**i}, 2, (1,)


def _constants(problem: Any, entry: Racer) -> Grid:
    def step(i: int) -> Step:
        if entry["method"] != "abcgd":
            return {"L": 2.0**-i}
        # ABCGD has a second constant, M over its multiplier. Both become 2^-i.
        M = _round(problem.lipschitz.M)
        return {"L": M, "multiplier": M * 2.0**i}

    return step, 3, (1,)


def _decimals(problem: Any, entry: Racer) -> Grid:
    method, printed = entry["method"], entry["options"].get("variant") == "printed"
    if method.endswith("admm"):
        default = 1 / float(np.max(problem.lipschitz.samples))
    else:
        share = 1 if printed else {"davis": 2, "svrg++": 7, "katyusha": 3, "varag": 3}[method]
        default = 1 / (share * float(np.max(problem.lipschitz.samples)))

    def step(i: int) -> Step:
        eta = _round((1 + i % 9) * 10.0 ** (i // 9))
        return {"eta": eta} if method.endswith("admm") else {"multiplier": _round(eta / default)}

    # A printed DAVIS step is in effect m times as long, so its walk starts that much lower.
    first = default / (2 * problem.n / (50 if method.endswith("admm") else 1)) if printed else default
    return step, 9 * math.floor(math.log10(first)) + 9, (3, 1)


GRIDS = {"multiplier": _multipliers, "L": _constants, "eta": _decimals}

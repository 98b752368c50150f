"""Changing a method's source one slip at a time, and judging the result without `solvers.check`."""

import ast
import copy
import functools

import numpy as np

import solvers

OPERATORS = {ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.Div, ast.Add], ast.Div: [ast.Mult, ast.FloorDiv]}
CONFUSED = {
    "M": ["L"],
    "L": ["M"],
    "n": ["d"],
    "d": ["n"],
    "m": ["step"],
    "max": ["mean", "min"],
    "a": ["A"],
    "A": ["a"],
    "x": ["v", "x0"],
    "v": ["x", "z"],
    "x0": ["x", "v"],
    "z": ["snapshot", "total"],
    "snapshot": ["z"],
    "a_before": ["A_before"],
    "A_before": ["a_before"],
    "full": ["point"],
    "p": ["full"],
    "ahead": ["self.x"],
}
"""The names that a student may write in place of another."""


def method_from(source):
    """Return the last class that the source defines."""
    exec("import numpy as np\nimport solvers\n" + source, names := {})
    return [each for each in names.values() if isinstance(each, type)][-1]


def _parsed(text):
    return ast.parse(text, mode="eval").body


def _slips_in_expression(node):
    text = ast.unparse(node)
    if isinstance(node, ast.BinOp):
        yield from (node.left, node.right)
        yield from (ast.BinOp(node.left, other(), node.right) for other in OPERATORS[type(node.op)])
    if isinstance(node, ast.Constant):
        yield from (ast.Constant(value) for value in sorted({0, node.value + 1, node.value / 2} - {node.value}))
    if isinstance(node, ast.Call):  # A missing prox, copy, root or reversal, and a missing argument.
        yield from node.args[:1] or [node.func.value]
        if len(node.args) == 2:
            yield ast.Call(node.func, node.args[:1], [])
            yield ast.Call(node.func, [node.args[0], ast.Constant(1)], [])
    if isinstance(node, ast.Subscript):
        yield from (_parsed(f"{ast.unparse(node.value)}[{index}]") for index in ("0", "block - 1"))
    if isinstance(node, ast.Name):
        yield from map(_parsed, CONFUSED.get(node.id, []))
    if isinstance(node, ast.Attribute):
        yield from (ast.Attribute(node.value, other, node.ctx) for other in CONFUSED.get(node.attr, []))
    if text in ("t", "problem.n", "self.m"):
        yield from (_parsed(f"{text} {sign} 1") for sign in "+-")
    elif text in ("self.step", "self.a", "self.A", "self.L", "problem.gamma", "a_before", "A_before", "full", "p"):
        yield from (_parsed(f"{factor} * {text}") for factor in (-1, 0.5, 2, 1.02))


def _slips_in_statement(node):
    yield ast.Pass()
    if isinstance(node, ast.AugAssign):
        yield ast.AugAssign(node.target, ast.Sub(), node.value)
        yield ast.Assign([node.target], node.value, lineno=0)


def _changes(node):
    """Yield a parent, the name of one of its fields, and another value for that field, for every slip below `node`."""
    for name, value in ast.iter_fields(node):
        for i, child in enumerate(value if isinstance(value, list) else [value]):
            if isinstance(child, ast.stmt):
                slips = _slips_in_statement(child)
                if i + 1 < len(value):
                    yield node, name, [*value[:i], value[i + 1], child, *value[i + 2 :]]
            elif isinstance(child, ast.expr) and name != "returns":
                slips = () if isinstance(getattr(child, "ctx", None), ast.Store) else _slips_in_expression(child)
            else:
                continue
            for slip in slips:
                yield node, name, [*value[:i], slip, *value[i + 1 :]] if isinstance(value, list) else slip
            yield from _changes(child)


def mutants(source):
    """Return every source that differs from this one by a single slip inside a function."""
    tree = ast.parse(source)
    found = {}
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        for parent, name, value in list(_changes(function)):
            original = getattr(parent, name)
            setattr(parent, name, copy.deepcopy(value))
            found[ast.unparse(tree)] = None
            setattr(parent, name, original)
    found.pop(ast.unparse(tree), None)
    return list(found)


def changed_lines(source, mutant):
    before, after = (ast.unparse(ast.parse(each)).splitlines() for each in (source, mutant))
    return [line.strip() for line in after if line not in before] or [f"no {set(before) - set(after) or 'order'}"]


@functools.cache
def other_problems():
    """Problems that share no data, size, start or penalty with those of `check`."""
    fitted = solvers.synthetic(10, 6, task="regression", correlation=0.4, seed=11)
    labelled = solvers.synthetic(11, 5, correlation=-0.3, seed=12)
    return [
        solvers.Problem(fitted, "huber", solvers.ElasticNet(0.15, 0.2)),
        solvers.Problem(labelled, "squared-hinge", solvers.Box(-0.3, 0.25)),
        solvers.Problem(fitted, "squared", solvers.Ridge(0.3)),
    ]


def behaviour(kind, iterations=70):
    """Yield each iterate with its passes, over a long run on each of the other problems."""
    for problem in other_problems():
        method = kind(problem, np.linspace(0.2, -0.1, problem.d), np.random.default_rng(5), {})
        method.setup()
        for _ in range(iterations):
            method.advance(1)
            yield np.append(method.solution(), method.passes)


def behaves_like(kind, expected):
    """Return True if the method has the `expected` behaviour, up to rounding."""
    pairs = zip(behaviour(kind), expected, strict=True)
    try:
        with np.errstate(all="ignore"):
            return all(np.allclose(found, right, rtol=0, atol=1e-9) for found, right in pairs)
    except Exception:
        return False

"""What the product offers to programs and to stored files, as plain data that two versions can be compared by."""

import argparse
import dataclasses
import inspect
import json
from urllib.parse import parse_qsl

import numpy as np

import explorer
import solvers
from explorer import cli
from explorer.setup import settings
from explorer.sharing import link
from explorer.teaching import lesson
from solvers.data.files.reading import Options
from support import states


def _signature(function):
    return [
        {"name": each.name, "kind": each.kind.name}
        | ({} if each.default is each.empty else {"default": repr(each.default)})
        for each in inspect.signature(function).parameters.values()
    ]


def _members(thing):
    """Public attributes, less those that come from another library's base class."""
    kind = thing if isinstance(thing, type) else type(thing)
    ours = [base for base in kind.__mro__ if base.__module__.startswith(("solvers", "explorer"))]
    names = {name for base in ours for name in vars(base)} | set(vars(thing) if thing is not kind else ())
    return sorted(name for name in names - {"param"} if not name.startswith("_"))


def _flags(parser, command=""):
    found = {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                found |= _flags(inner, f"{name} ")
        else:
            found |= {command + flag: list(action.choices or ()) for flag in action.option_strings}
    return found


def interface():
    exported = {
        f"{module.__name__}.{name}": getattr(module, name) for module in (solvers, explorer) for name in module.__all__
    }
    callables = {name: thing for name, thing in exported.items() if callable(thing)}
    for name, kind in list(callables.items()):
        for member in _members(kind) if isinstance(kind, type) else ():
            if inspect.isfunction(getattr(kind, member)) or inspect.ismethod(getattr(kind, member)):
                callables[f"{name}.{member}"] = getattr(kind, member)
    problem = solvers.Problem(solvers.load_dataset("sonar"), penalty=solvers.Ridge(0.1))
    objects = {
        "Dataset": problem.data,
        "Problem": problem,
        "EigenProblem": solvers.EigenProblem(problem.data),
        "Result": solvers.solve(problem, "fista", max_iter=2),
        "Optimum": solvers.optimum(problem),
        "Lipschitz": solvers.lipschitz(problem),
        "Method": solvers.Method,
        "Explorer": explorer.Explorer,
    }
    parameters = settings.Settings.param
    return {
        "names": sorted(exported),
        "signatures": {name: _signature(thing) for name, thing in callables.items()},
        "members": {name: _members(thing) for name, thing in objects.items()},
        "methods": {
            name: {
                "label": kind.label,
                "defaults": {key: repr(option.default) for key, option in kind.options.items()},
                "choices": {key: list(getattr(option, "choices", ())) for key, option in kind.options.items()},
            }
            for name, kind in solvers.METHODS.items()
        },
        "reading options": [each.name for each in dataclasses.fields(Options)],
        "flags": _flags(cli.parser()),
        "defaults": {name: json.dumps(value) for name, value in settings.defaults().items()},
        "choices": {name: list(getattr(parameters[name], "objects", ())) for name in settings.defaults()},
        "lessons": {name: list(range(1, len(each.steps) + 1)) for name, each in lesson.catalogue()[0].items()},
    }


def replay(query):
    """The finished state of the race that a link describes."""
    return states.raced(**link.settings(dict(parse_qsl(query))) | {"pace": "full"})


def ends(outcome):
    """Where each racer ended, by its label."""
    return {
        curve.label: {
            "status": curve.status,
            **{name: curve.last(name) for name in ("iteration", "passes", "objective")},
        }
        for curve in outcome.curves
    }


def estimator_facts(estimator, X):
    """A fitted estimator's parameters, what it learned, and what it says of X."""
    uses = [name for name in ("predict", "predict_proba", "decision_function") if hasattr(estimator, name)]
    return {
        "parameters": {name: repr(value) for name, value in estimator.get_params(deep=False).items()},
        "learned": {name: np.asarray(value).tolist() for name, value in vars(estimator).items() if name.endswith("_")},
        "says": {name: getattr(estimator, name)(X).tolist() for name in uses},
    }

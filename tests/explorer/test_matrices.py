"""The AEPG paper's two problems on text and image sets, as the page, its links and its scripts build them."""

from urllib.parse import parse_qsl

import pytest

import solvers
from explorer.setup import presets, recipe
from explorer.setup.settings import defaults
from explorer.sharing import link, script


@pytest.mark.parametrize("loss", ["eigenvalue", "phase-retrieval"])
@pytest.mark.parametrize("dataset", ["digits", "sparse-text"])
@pytest.mark.parametrize("order", [1, -1])
def test_two_clicks_give_a_race_that_a_link_and_a_script_repeat(dataset, loss, order):
    values = defaults()
    for name, value in [("dataset", dataset), ("loss", loss)][::order]:
        values |= presets.following(values, name, value)
    assert (values["dataset"], values["loss"]) == (dataset, loss)
    problem = recipe.build(values := {**values, "data_seed": 3})
    assert (problem.data.signal is not None) == (loss == "phase-retrieval")
    for entry in values["methods"]:
        objective = solvers.solve(problem, entry["method"], tol=0, max_passes=6).trace.objective
        assert objective.iloc[-1] < objective.iloc[0]

    linked = {**defaults(), **link.settings(dict(parse_qsl(link.query(values))))}
    scope = {"solvers": solvers}
    exec("\n".join(script._data(values, None)), scope)
    assert recipe.dataset(linked).fingerprint == scope["data"].fingerprint == problem.data.fingerprint

"""Steering a race, holding rows out, going back to a moment, and answering a lesson's questions."""

from urllib.parse import parse_qsl

import numpy as np
import pytest
from support import cases, offered, states

import solvers
from explorer.cli import main
from explorer.drawing.formatting import paragraphs
from explorer.race import remote
from explorer.setup import draft
from explorer.setup.lineup import entrants
from explorer.sharing import experiment, link, script, snapshot
from explorer.teaching import lesson, questions
from explorer.workers.resources import RESOURCES
from solvers.running import trail


def scripted(state):
    exec(script.script(state.outcome), names := {})
    return names["results"]


@pytest.mark.parametrize("name", ["ista", "fista", "a-coder", "gd"])
def test_a_steered_run_is_one_run_and_then_another_from_its_end(name):
    problem = cases.problem(penalty="ridge", size=3)
    solvers.optimum(problem)
    first = solvers.solve(problem, name, tol=0, max_iter=150, multiplier=0.01)
    second = solvers.solve(problem, name, tol=0, max_iter=9, x0=first.x, multiplier=0.5)
    whole = solvers.solve(problem, name, tol=0, max_iter=159, multiplier="0.01;0.5@150")
    assert np.array_equal(whole.x, second.x) and whole.passes == first.passes + second.passes
    np.testing.assert_array_equal(whole.trace["bound"], [*first.trace["bound"], *[np.nan] * 9])


@pytest.mark.parametrize("text", ["4@3", "1;2@", "1;0@3", "1;2@-1", "0;2@3", "1;2@3@4", "1;nan@2"])
def test_a_malformed_schedule_is_refused(text):
    with pytest.raises(ValueError, match=r"multiplier|iteration"):
        solvers.solve(cases.problem(), "ista", multiplier=text)


def test_a_change_of_step_replays_from_the_link_the_script_and_the_saved_experiment():
    state = states.new(methods=["ista", "saga"], seeds=3, tol=0.0, max_passes=150)
    for racer, multiplier in [(0, 2.0), (1, 0.25), (0, 0.5)]:
        for _ in range(2):
            state.step()
            state.wait()
        assert state.steer(entrants(state.settings.methods)[racer], multiplier)
        state.wait()
    states.raced(state)
    ends = offered.ends(state.outcome)
    assert list(ends) == ["ISTA ×1, ×2 after 2, ×1/2 after 6", "SAGA ×1, ×1/4 after 4"]
    assert state.curves[0].steered("passes") == [2, 6] and state.settings.methods == state.outcome.settings["methods"]
    assert offered.ends(offered.replay(link.query(state.settings.to_dict())).outcome) == ends
    saved = experiment.parse(experiment.dump(snapshot.capture(state)))
    assert offered.ends(saved.outcome) == offered.ends(states.raced(**saved.settings).outcome) == ends
    assert all(np.array_equal(scripted(state)[curve.label, 0].x, curve.x) for curve in state.curves)
    assert not state.steer(entrants(state.settings.methods)[0], 4.0)


@pytest.mark.parametrize("light", [True, False], ids=["here", "in a worker"])
def test_a_running_race_is_steered_and_replays(light, monkeypatch):
    monkeypatch.setattr(RESOURCES, "shared", not light)
    monkeypatch.setitem(remote.LIGHT, "nonzeros", 0)
    state = states.new(methods=["ista"], tol=0.0, max_passes=3000, pace="slow")
    state.run()
    states.until(state, lambda: state.curves and len(state.curves[0]) > 2)
    assert state.phase == "running" and state.steer(entrants(state.settings.methods)[0], 2.0)
    states.until(state, lambda: "×2 after" in state.curves[0].label)
    state.settings.pace = "full"
    state.wait()
    (curve,), (moment,) = state.curves, state.curves[0].steered("iteration")
    steps = curve.column("step")
    assert 2 <= moment < 3000 and np.array_equal(steps, np.where(curve.column("iteration") > moment, 2, 1) * steps[0])
    assert offered.ends(offered.replay(link.query(state.settings.to_dict())).outcome) == offered.ends(state.outcome)


@pytest.mark.parametrize("amount", [0.25, 30.0])
def test_held_out_rows_travel_in_the_link_and_the_script(amount):
    state = states.raced(held_out=amount, scaling="columns", methods=["fista"], max_passes=20)
    assert state.outcome.problem.n == (156 if amount < 1 else 178)
    assert link.settings(dict(parse_qsl(link.query(state.settings.to_dict()))))["held_out"] == amount
    trace = scripted(state)["FISTA", 0].trace
    for column in ("held_out_loss", "held_out_error", "distance"):
        np.testing.assert_allclose(state.curves[0].column(column), trace[column], rtol=1e-9)


def test_a_test_file_joins_the_data_in_their_columns_and_replaces_the_one_before():
    own = solvers.Dataset([[1, 2], [3, 4], [9, 9]], [1, -1, 1], feature_names=["a", "b"])
    joined = draft.with_test_rows(own, 1, solvers.Dataset([[6, 5]], [-1], feature_names=["b", "a"]))
    assert joined.X.tolist() == [[1, 2], [3, 4], [5, 6]] and joined.y.tolist() == [1, -1, -1]
    with pytest.raises(ValueError, match="labels"):
        draft.with_test_rows(own, 0, solvers.Dataset([[6, 5]], [7]))


def test_a_moment_of_a_finished_race_is_the_race_stopped_there():
    state = states.raced(methods=["a-coder"], max_passes=100)
    state.moment = 0.4
    then, stopped = state.curves[0].at("passes", state.position), solvers.solve(state.outcome.problem, max_passes=40)
    assert (then.last("passes"), then.last("objective")) == (40, stopped.objective) and np.array_equal(
        then.x, stopped.x
    )


def test_a_trail_is_thinned_evenly_to_fit():
    kept, x = trail.Trail(), np.zeros(trail.ROOM // 10)
    for k in range(100):
        kept.offer(k, x)
    assert [k for k, _ in kept.points] == [0, 13, 34, 47, 68, 81, 89]


@pytest.mark.parametrize(
    ("name", "options"), [("a-coder", {}), ("vr-a-coder", {}), ("vrada", {"updates": "lazy"}), ("vrada", {})]
)
def test_dual_averaging_finds_the_support_before_it_averages(name, options):
    problem = solvers.Problem(cases.data("sparse"), "logistic", solvers.Lasso(0.5, relative=True))
    last = solvers.solve(problem, name, tol=0, max_iter=300, x0=np.ones(8), **options).trace.iloc[-1]
    assert last["sparse_nonzeros"] == np.count_nonzero(solvers.optimum(problem).x) < last["nonzeros"]


STEP = 'format = 2\ntitle = "T"\nsummary = "S"\n[[steps]]\npredict = "?"\nexplain = "!"\n'


def read(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text, "utf-8")
    return lesson.read(tmp_path / "mine.toml")


def test_the_race_decides_a_question(tmp_path):
    outcome = states.raced(methods=["fista", "ista"], max_passes=50).outcome
    choice = read(tmp_path, STEP + 'choices = {a = "gap[1] < gap[2]", b = "gap[1] > gap[2]"}').steps[0].question
    number = read(tmp_path, STEP + 'number = "2 * passes[1]"\nwithin = 0.1').steps[0].question
    assert [choice.is_right(each, outcome) for each in "abc"] == [True, False, False]
    assert [number.is_right(each, outcome) for each in ("91", "111", "a")] == [True, False, False]
    assert (choice.said(outcome), number.said(outcome)) == ("a", "100")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (STEP.replace("2", "1") + 'number = "n"', "needs format = 2"),
        (STEP + 'number = "exit()"', "is not like"),
        (STEP + 'choices = {a = "1 < 2"}', "2 to 8 choices"),
        (STEP + 'choices = {a = "1 < 2", b = 3}', "is not like"),
        (STEP + 'number = "n"\nwithin = "a"', "within"),
        (STEP + "within = 1", "asks for none"),
        (STEP + 'task = "gap[1] < 1"', "needs controls"),
        (STEP + 'task = "gap[1] < 1"\nnumber = "n"', "A step asks for a number"),
        (STEP + 'views = ["landscpe"]', "Did you mean 'landscape'"),
        (STEP + "views = []", "1 to 5 views"),
        (STEP + 'controls = ["eta[1]"]', "needs a racer with that option"),
        (STEP + "controls = [3]", "needs a name"),
        (STEP + 'controls = [{name = "l1", from = 2, to = 1}]', "to must be"),
        (STEP + 'controls = [{name = "l1", from = 0, to = 1, log = true}]', "from must be"),
        (STEP + 'choices = {a = "1 < 2", b = "2 < 1"}\nwhy.c = "No."', "answer in why"),
        (STEP + 'why = "No."', "needs a question"),
    ],
)
def test_a_malformed_question_is_explained(tmp_path, text, said):
    with pytest.raises(ValueError, match=said):
        read(tmp_path, text)


def test_format_1_has_no_formulas(tmp_path):
    assert read(tmp_path, STEP).maths and not read(tmp_path, STEP.replace("2", "1")).maths
    assert paragraphs(r"$a<b$ costs \$5", str.upper) == "<p>A<B costs $5</p>"
    assert paragraphs("$a<b$") == "<p>$a&lt;b$</p>"


@pytest.mark.parametrize("kept", [None, "[", "[]", '{"a": 1, "b": [1]}', "[" * 10**5], ids=range(5))
def test_whatever_a_browser_has_kept_is_harmless(kept):
    assert questions.recalled(kept) == {}


def test_export_replaces_no_page_but_its_own(tmp_path, capsys):
    (tmp_path / "index.html").write_text("My course")
    assert main(["export", str(tmp_path), "momentum"]) == main(["export", str(tmp_path / "new"), "nothing"]) == 2
    assert [each.read_text() for each in tmp_path.iterdir()] == [
        "My course"
    ] and "another folder" in capsys.readouterr().err

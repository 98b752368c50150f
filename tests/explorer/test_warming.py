"""Racing from an empty compile cache."""

import json
import os
import subprocess
import sys

from support.browser import ROOT

import solvers
from explorer.race import warming

RACE = """
import json, solvers
from explorer.setup.settings import Settings, racer
from explorer.race import state as states
from explorer.workers import compiling
from solvers.kernels.jit import compilations
from support.states import until

@solvers.register
class Mine(solvers.Method):
    name = "mine"

    def iterate(self):
        self.x = self.problem.prox(self.x - 0.1 * self.problem.gradient(self.x), 0.1)
        self.passes += 1

class HeldBack:
    done = False

ask = compiling._ask
compiling._ask = lambda kernel: ask(kernel) if HeldBack.done or kernel.name != "ista" else HeldBack
states.examine = lambda *_, **__: None  # the optimum would only take longer
state = states.State(Settings(methods=[racer("ista"), racer("mine")], tol=0, max_passes=20, pace="full"))
state.run()
until(state, lambda: state.curves and state.curves[1].status == "budget")
early = [len(curve) for curve in state.curves], state.activity, state.phase
HeldBack.done = True
until(state, lambda: state.phase == "finished")
print(json.dumps([early, [curve.status for curve in state.curves], compilations.finished]))
"""


def test_a_racer_sets_off_while_another_compiles_and_nothing_is_compiled_in_this_process(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'tests'}"}
    done = subprocess.run([sys.executable, "-c", RACE], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (points, activity, phase), statuses, compiled = json.loads(done.stdout)
    assert (points, phase) == ([0, 21], "running") and activity.startswith("Compiling ISTA.")
    assert (statuses, compiled) == (["budget", "budget"], 0)


def test_the_most_wanted_methods_come_first_and_none_is_left_out():
    races = [{"methods": [{"method": name} for name in names]} for names in (["svrg", "ista"], ["ista", "coder"])]
    order = warming.by_demand(races)
    assert order[:3] == ["svrg", "ista", "coder"] and len(set(order)) == len(order)
    assert set(order) == {name for name, kind in solvers.METHODS.items() if kind.__module__.startswith("solvers.")}

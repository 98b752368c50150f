import numpy as np

import solvers


class Mine(solvers.Method):
    name = "my-a-coder"

    def setup(self) -> None:
        self.L, self.blocks = solvers.lipschitz(self.problem).L, self.problem.partition.groups
        self.x0, self.v = self.x.copy(), self.x.copy()
        self.z, self.missed = np.zeros((2, self.problem.d))
        self.a = self.A = 0.0

    def iterate(self) -> None:
        problem, a_before, A_before = self.problem, self.a, self.A
        r = 2 * (1 + problem.gamma * A_before) / (5 * self.L)
        self.a = (r + np.sqrt(r * r + 4 * r * A_before)) / 2
        self.A = A_before + self.a
        point = (A_before * self.x + self.a * self.v) / self.A
        full = problem.gradient(point)
        for block in reversed(self.blocks):
            p = problem.gradient(point)[block]
            self.z[block] += self.a * p + a_before * self.missed[block]
            self.missed[block] = full[block] - p
            self.v[block] = problem.prox(self.x0 - self.z, self.A)[block]
            point[block] = (A_before * self.x[block] + self.a * self.v[block]) / self.A
        self.x = point
        self.passes += 2

import solvers


class Mine(solvers.Method):
    name = "my-svrg"
    randomised = True

    def setup(self) -> None:
        self.step = 0.1 / solvers.lipschitz(self.problem).samples.max()
        self.m = 2 * self.problem.n

    def iterate(self) -> None:
        problem, snapshot = self.problem, self.x
        full, z, total = problem.gradient(snapshot), snapshot, 0 * snapshot
        for _ in range(self.m):
            t = self.rng.integers(problem.n)
            estimate = problem.gradient(z, t) - problem.gradient(snapshot, t) + full
            z = problem.prox(z - self.step * estimate, self.step)
            total += z
        self.x = total / self.m
        self.passes += 1 + self.m / problem.n

import solvers


class Mine(solvers.Method):
    name = "my-ista"

    def setup(self) -> None:
        self.step = 1 / solvers.lipschitz(self.problem).M

    def iterate(self) -> None:
        ahead = self.x - self.step * self.problem.gradient(self.x)
        self.x = self.problem.prox(ahead, self.step)
        self.passes += 1

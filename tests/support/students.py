"""Right methods, as students might write them. The tests of `check` edit their source, for better and for worse."""

import numpy as np

import solvers


class Ista(solvers.Method):
    def setup(self):
        self.step = 1 / solvers.lipschitz(self.problem).M

    def iterate(self):
        gradient = self.problem.gradient(self.x)
        self.x = self.problem.prox(self.x - self.step * gradient, self.step)
        self.passes += 1


class IstaByHand(solvers.Method):
    """It takes its gradient from the data, and applies the prox in a loop."""

    def setup(self):
        A = self.problem.A
        self.step = len(A) / (self.problem.loss.curvature * np.linalg.norm(A, 2) ** 2)

    def iterate(self):
        A, y, g = self.problem.A, self.problem.y, self.problem.penalty
        gradient = A.T @ self.problem.loss.derivative(A @ self.x, y) / len(y)
        for j, u in enumerate(self.x - self.step * gradient):
            shrunk = np.sign(u) * max(abs(u) - self.step * g.l1, 0) / (1 + self.step * g.l2)
            self.x[j] = min(max(shrunk, g.lower), g.upper)
        self.passes += 1


class IstaLookingAhead(solvers.Method):
    def setup(self):
        self.step, self.gradient = 1 / solvers.lipschitz(self.problem).M, self.problem.gradient(self.x)

    def iterate(self):
        self.x = self.problem.prox(self.x - self.step * self.gradient, self.step)
        self.gradient = self.problem.gradient(self.x)
        self.passes += 1


class Backtracking(solvers.Method):
    def iterate(self):
        problem, step = self.problem, 8.0
        value, gradient = problem.f(self.x), problem.gradient(self.x)
        self.passes += 1
        while True:
            move = problem.prox(self.x - step * gradient, step) - self.x
            self.passes += 0.5
            if problem.f(self.x + move) <= value + gradient @ move + move @ move / (2 * step) + 1e-14:
                break
            step /= 2
        self.x = self.x + move


class GradientDescent(solvers.Method):
    needs = solvers.METHODS["gd"].needs

    def iterate(self):
        gradient = self.problem.gradient(self.x) + self.problem.gamma * self.x
        self.x -= gradient / (solvers.lipschitz(self.problem).M + self.problem.gamma)
        self.passes += 1


class Fista(solvers.Method):
    def setup(self):
        self.step, self.y, self.t = 1 / solvers.lipschitz(self.problem).M, self.x.copy(), 1.0

    def iterate(self):
        new = self.problem.prox(self.y - self.step * self.problem.gradient(self.y), self.step)
        t = (1 + np.sqrt(1 + 4 * self.t**2)) / 2
        self.y = new + (self.t - 1) / t * (new - self.x)
        self.x, self.t = new, t
        self.passes += 1


class HeavyBall(solvers.Method):
    """The ridge term is in its prox, where ours has it in the gradient."""

    def setup(self):
        self.beta, self.previous = 0.5, self.x.copy()
        self.step = 1.9 * (1 - self.beta) / solvers.lipschitz(self.problem).M

    def iterate(self):
        ahead = self.x - self.step * self.problem.gradient(self.x) + self.beta * (self.x - self.previous)
        self.previous, self.x = self.x, self.problem.prox(ahead, self.step)
        self.passes += 1


class FrankWolfe(solvers.Method):
    needs = solvers.METHODS["frank-wolfe"].needs

    def iterate(self):
        gradient, g = self.problem.gradient(self.x), self.problem.penalty
        if isinstance(g, solvers.Box):
            vertex = np.where(gradient > 0, g.lower, g.upper)
        else:
            j = np.argmax(np.abs(gradient))
            vertex = -g.radius * np.sign(gradient[j]) * np.eye(self.problem.d)[j]
        self.x = self.x + 2 / (self.iteration + 2) * (vertex - self.x)
        self.passes += 1


class Subgradient(solvers.Method):
    def iterate(self):
        problem, g = self.problem, self.problem.penalty
        slope = problem.gradient(self.x) + g.l1 * np.sign(self.x) + g.l2 * self.x
        step = 1 / (solvers.lipschitz(problem).M * np.sqrt(self.iteration + 1))
        self.x = problem.prox(self.x - step * slope, 0)
        self.passes += 1


class AveragedSubgradient(solvers.Method):
    """With a constant step, the average comes to rest a little way from the minimiser."""

    def setup(self):
        self.z = self.x.copy()

    def iterate(self):
        problem, g = self.problem, self.problem.penalty
        slope = problem.gradient(self.z) + g.l1 * np.sign(self.z) + g.l2 * self.z
        self.z = problem.prox(self.z - 0.1 * slope, 0)
        self.x += (self.z - self.x) / (self.iteration + 1)
        self.passes += 1


class Adam(solvers.Method):
    """On a subgradient of the whole objective, four samples at a time."""

    randomised = True

    def setup(self):
        self.rate, self.k = 0.05, 0
        self.mean, self.squares = np.zeros((2, self.problem.d))

    def iterate(self):
        problem, g = self.problem, self.problem.penalty
        rows, self.k = self.rng.integers(problem.n, size=4), self.k + 1
        slope = problem.gradient(self.x, rows) + g.l1 * np.sign(self.x) + g.l2 * self.x
        self.mean = 0.9 * self.mean + 0.1 * slope
        self.squares = 0.999 * self.squares + 0.001 * slope**2
        move = self.mean / (1 - 0.9**self.k) / (np.sqrt(self.squares / (1 - 0.999**self.k)) + 1e-8)
        self.x = problem.prox(self.x - self.rate * move, 0)
        self.passes += 4 / problem.n


class Sgd(solvers.Method):
    randomised = True

    def iterate(self):
        problem = self.problem
        step = 0.1 / solvers.lipschitz(problem).samples.max() / np.sqrt(1 + self.iteration)
        for t in [self.rng.integers(problem.n) for _ in range(problem.n)]:
            self.x = problem.prox(self.x - step * problem.gradient(self.x, t), step)
        self.passes += 1


class BatchSgd(solvers.Method):
    randomised = True

    def iterate(self):
        problem, constants = self.problem, solvers.lipschitz(self.problem)
        step = 0.1 / (constants.M + (constants.samples.max() - constants.M) / 4) / np.sqrt(1 + self.iteration)
        for _ in range(problem.n // 4):
            rows = self.rng.integers(problem.n, size=4)
            self.x = problem.prox(self.x - step * problem.gradient(self.x, rows), step)
            self.passes += 4 / problem.n


class Saga(solvers.Method):
    randomised = True

    def setup(self):
        self.step = 1 / (3 * solvers.lipschitz(self.problem).samples.max())
        self.table = np.array([self.problem.gradient(self.x, t) for t in range(self.problem.n)])
        self.passes += 1.0

    def iterate(self):
        problem = self.problem
        for t in [self.rng.integers(problem.n) for _ in range(problem.n)]:
            fresh = problem.gradient(self.x, t)
            estimate = fresh - self.table[t] + self.table.mean(axis=0)
            self.table[t] = fresh
            self.x = problem.prox(self.x - self.step * estimate, self.step)
        self.passes += 1


class SvrgByHand(solvers.Method):
    """It stores the snapshot's derivatives, which it takes from the data."""

    randomised = True

    def iterate(self):
        problem, A, y, slope = self.problem, self.problem.A, self.problem.y, self.problem.loss.derivative
        step, stored, points = 0.1 / solvers.lipschitz(problem).samples.max(), slope(A @ self.x, y), [self.x]
        full = stored @ A / problem.n
        for t in [self.rng.integers(problem.n) for _ in range(2 * problem.n)]:
            estimate = (slope(A[t] @ points[-1], y[t]) - stored[t]) * A[t] + full
            points.append(problem.prox(points[-1] - step * estimate, step))
        self.x = np.mean(points[1:], axis=0)
        self.passes += 3


class RandomCoordinates(solvers.Method):
    randomised = True

    def iterate(self):
        problem, constants = self.problem, solvers.lipschitz(self.problem).blocks
        for j in [self.rng.integers(problem.d) for _ in range(problem.d)]:
            step = 1 / constants[j]
            self.x[j] = problem.prox(self.x - step * problem.gradient(self.x), step)[j]
            self.passes += 1 / problem.d


class CyclicCoordinates(solvers.Method):
    def iterate(self):
        problem, constants = self.problem, solvers.lipschitz(self.problem).blocks
        for j in range(problem.d):
            step = 1 / constants[j]
            self.x[j] = problem.prox(self.x - step * problem.gradient(self.x), step)[j]
        self.passes += 1


class GreedyCoordinates(solvers.Method):
    """It moves one coordinate, but needs the whole gradient to choose it."""

    def iterate(self):
        step = 1 / solvers.lipschitz(self.problem).blocks.max()
        new = self.problem.prox(self.x - step * self.problem.gradient(self.x), step)
        j = np.argmax(np.abs(new - self.x))
        self.x[j] = new[j]
        self.passes += 1


class SubspaceIteration(solvers.Method):
    needs = solvers.METHODS["optm"].needs

    def iterate(self):
        self.x = np.linalg.qr(-self.problem.times_C(self.x))[0]
        self.passes += 1


class WirtingerFlow(solvers.Method):
    @classmethod
    def refusal(cls, problem, options=None):
        return None if problem.describe() == "phase retrieval" else "It is for phase retrieval."

    def iterate(self):
        step = 0.2 / self.problem.smoothness
        self.x = self.problem.prox(self.x - step * self.problem.gradient(self.x), step)
        self.passes += 1

"""Prints numerics.expected.json: SciPy's answers for seeded plants of awkward kinds."""
import json

import numpy as np
import scipy
from scipy import linalg

random = np.random.default_rng(7)
DT = 0.05


def draw(*shape):
    return random.normal(size=shape).round(2)


def plants():
    yield "general", draw(4, 4), draw(4, 2), draw(4, 4), 1
    yield "ten states and one input", draw(10, 10), draw(10, 1), draw(1, 10), 1
    yield "cheap control", draw(6, 6), draw(6, 1), 100 * draw(2, 6), 1e-4
    yield "no cost on the state", draw(4, 4) + np.eye(4), draw(4, 1), np.zeros((1, 4)), 1
    yield "stiff", draw(5, 5) - np.diag([0, 1, 1e2, 1e4, 1e5]), draw(5, 2), draw(2, 5), 1
    yield "six integrators", np.eye(6, k=1), np.eye(6)[:, 5:], np.eye(6)[:1], 1
    d = 10.0 ** np.array([-4, -2, 0, 3, 4])
    yield "mixed units", draw(5, 5) * d / d[:, None], draw(5, 1) / d[:, None], draw(2, 5) * d, 1


def case(name, A, B, C, weight):
    n, m = B.shape
    Q, R = C.T @ C, weight * np.eye(m)
    held = linalg.expm(np.block([[A, B], [np.zeros((m, n + m))]]) * DT)
    Ad, Bd = held[:n, :n], held[:n, n:]
    figures = dict(
        A=A, B=B, C=C, R=R, Ad=Ad, Bd=Bd,
        care=linalg.solve_continuous_are(A, B, Q, R),
        dare=linalg.solve_discrete_are(Ad, Bd, Q, R),
        realParts=-np.sort(-linalg.eigvals(A).real),
        singularValues=linalg.svdvals(A),
    )
    return json.dumps({"name": name, **{key: value.tolist() for key, value in figures.items()}})


cases = ",\n".join(case(*plant) for plant in plants())
print(f'{{"source": "SciPy {scipy.__version__}", "dt": {DT}, "cases": [\n{cases}\n]}}')

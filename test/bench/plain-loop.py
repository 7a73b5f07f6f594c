"""A fleet of linear followers with learning off, as a plain NumPy loop. Reads it as JSON."""
import json
import sys
import time
from types import SimpleNamespace

import numpy as np

fleet = json.load(sys.stdin)
h, (beta1, beta2, beta3) = 1 / fleet["rate"], fleet["betas"]
S, D = np.array(fleet["S"], float), np.array(fleet["D"], float)
q = len(S)


def expm(M):
    total = term = np.eye(len(M))
    for k in range(1, 12):
        term = term @ M / k
        total = total + term
    return total


def regulate(f):
    """(6), by least squares on the entries of [Pi; Gamma]."""
    (n, m), p = f.B.shape, len(f.C)
    plant = np.block([[f.A, f.B], [f.C, np.zeros((p, m))]])
    states = np.zeros_like(plant)
    states[:n, :n] = np.eye(n)
    system = np.kron(plant, np.eye(q)) - np.kron(states, f.S.T)
    wanted = np.concatenate([np.zeros(n * q), f.D.ravel()])
    solution = np.linalg.lstsq(system, wanted, rcond=None)[0].reshape(n + m, q)
    f.Pi, f.Gamma = solution[:n], solution[n:]


agents = {}
for id, state in fleet["leaders"].items():
    agents[id] = SimpleNamespace(eta=np.array(state, float), S=S, D=D)
leaders = list(agents.values())
for id, given in fleet["followers"].items():
    neighbors, hull = given.pop("neighbors"), given.pop("hull")
    f = agents[id] = SimpleNamespace(**{key: np.array(M, float) for key, M in given.items()})
    f.degree = sum(neighbors.values())
    f.neighbors = [(agents[j], weight / f.degree) for j, weight in neighbors.items()]
    f.hull = [(agents[j], share) for j, share in hull.items()]
    f.shares = [-np.expm1(-beta * f.degree * h) for beta in (beta1, beta2, beta3)]
    f.xi, f.eta, f.S, f.D = 0 * f.x, np.zeros(q), 0 * S, 0 * D
    f.step = np.eye(q)
followers = list(agents.values())[len(leaders):]
step, worst = expm(S * h), 0.0

start = time.process_time()
for tick in range(round(fleet["duration"] / h) + 1):
    for leader in leaders:
        leader.eta = step @ leader.eta
        leader.y = leader.estimate = D @ leader.eta
    for f in followers:
        f.y = f.C @ f.x
        # (35)-(37). Whatever depends on S and D alone is kept once they stop moving.
        f.eta = f.step @ f.eta
        f.eta = f.eta + f.shares[1] * (sum(a * j.eta for j, a in f.neighbors) - f.eta)
        dS = f.shares[0] * (sum(a * j.S for j, a in f.neighbors) - f.S)
        dD = f.shares[2] * (sum(a * j.D for j, a in f.neighbors) - f.D)
        f.S, f.D = f.S + dS, f.D + dD
        if tick % 10 == 0 and np.abs(dS).sum() + np.abs(dD).sum() > 1e-13:
            regulate(f)
            f.step, f.half = expm(f.S * h), expm(f.S * h / 2)
        # (14)
        fix = sum(a * (j.estimate - (j.y - f.y)) for j, a in f.neighbors)
        f.xi = f.xi + f.L @ (fix - f.C @ f.xi)
        f.estimate = f.C @ f.xi
        # (13)
        u = f.K1 @ (f.xi - f.Pi @ f.eta) + f.Gamma @ (f.half @ f.eta)
        f.xi = f.Ad @ f.xi + f.Bd @ u
        f.x = f.Ad @ f.x + f.Bd @ u
        error = np.linalg.norm(f.y - sum(a * j.y for j, a in f.hull))
        if tick * h >= fleet["after"]:
            worst = max(worst, error)
print(json.dumps({"seconds": time.process_time() - start, "error": worst}))

"""plan_pulp.py ARRAYS.npz MODEL.lp: build the detailed plan with PuLP, and write it."""

import json
import sys
from collections import defaultdict

import numpy as np
import pulp

data = {key: value.tolist() for key, value in np.load(sys.argv[1]).items()}
model = pulp.LpProblem("plan")
costs = []
before = [0] * len(data["demand"])
for period in range(len(data["demand"][0])):
    made = []
    for product, demand in enumerate(data["demand"]):
        make, stock, owed = (
            pulp.LpVariable(f"{name}_{product}_{period}", 0) for name in ("make", "stock", "owed")
        )
        model += make + before[product] - stock + owed == demand[period]
        costs += [(stock, data["holding"][product]), (owed, data["backlog"][product])]
        before[product] = stock - owed
        made.append(make)
    done, loads = defaultdict(list), defaultdict(list)
    for task, machine, time in zip(data["task"], data["machine"], data["time"], strict=True):
        share = pulp.LpVariable(f"do_{task}_{machine}_{period}", 0)
        done[task].append((share, 1))
        loads[machine].append((share, time))
    for task, terms in done.items():
        model += pulp.LpAffineExpression([*terms, (made[data["product"][task]], -1)]) == 0
    for machine, terms in loads.items():
        model += pulp.LpAffineExpression(terms) <= data["capacity"][machine][period]
model += pulp.LpAffineExpression(costs)
print(json.dumps({"columns": len(model.writeLP(sys.argv[2]))}))

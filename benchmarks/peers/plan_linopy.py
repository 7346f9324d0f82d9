"""plan_linopy.py ARRAYS.npz MODEL.lp: build the detailed plan with linopy, and write it."""

import json
import sys

import linopy
import numpy as np
import pandas as pd
import xarray as xr

data = np.load(sys.argv[1])
products, periods = data["demand"].shape
period = pd.RangeIndex(periods, name="period")
product = pd.RangeIndex(products, name="product")
pair = pd.RangeIndex(len(data["time"]), name="pair")


def along(index: pd.Index, key: str, name: str | None = None) -> xr.DataArray:
    return xr.DataArray(data[key], coords=[index], name=name)


model = linopy.Model()
make, stock, owed = (
    model.add_variables(lower=0, coords=[product, period], name=name)
    for name in ("make", "stock", "owed")
)
do = model.add_variables(lower=0, coords=[pair, period], name="do")

kept = stock - owed
demand = xr.DataArray(data["demand"], coords=[product, period])
model.add_constraints(make - kept + kept.shift(period=1).fillna(0) == demand, name="balance")
step = pd.RangeIndex(len(data["product"]), name="step")
made = make.isel(product=along(step, "product")).to_linexpr().drop_vars("product", errors="ignore")
model.add_constraints(do.groupby(along(pair, "task", "step")).sum() - made == 0, name="step")
load = (along(pair, "time") * do).groupby(along(pair, "machine", "machine")).sum()
machine = pd.RangeIndex(len(data["capacity"]), name="machine")
capacity = xr.DataArray(data["capacity"], coords=[machine, period])
model.add_constraints(load <= capacity.sel(machine=np.unique(data["machine"])), name="capacity")
holding, backlog = along(product, "holding"), along(product, "backlog")
model.add_objective((holding * stock).sum() + (backlog * owed).sum())
model.to_file(sys.argv[2], progress=False)
print(json.dumps({"columns": int(model.nvars)}))

"""The names that `import plantc` offers."""

from .api import compile, explain, lift, load, loads, solve, verify
from .compiler.session import Progress
from .ir.diagnostics import Diagnostic, Place, PlantError, SolverError
from .ir.explanation import Explanation
from .ir.plant import (
    Calendar,
    Change,
    Crew,
    Fix,
    Group,
    Line,
    Machine,
    Maintenance,
    Option,
    Order,
    Overtime,
    Plant,
    Product,
    Setup,
    Shift,
    Stage,
    Step,
    Tool,
)
from .ir.questions import Balance, Configure, Cycle, Objective, Plan, Schedule
from .models import Model
from .results import BrokenAnswer, Interrupted, Result

__all__ = [
    "Balance",
    "BrokenAnswer",
    "Calendar",
    "Change",
    "Configure",
    "Crew",
    "Cycle",
    "Diagnostic",
    "Explanation",
    "Fix",
    "Group",
    "Interrupted",
    "Line",
    "Machine",
    "Maintenance",
    "Model",
    "Objective",
    "Option",
    "Order",
    "Overtime",
    "Place",
    "Plan",
    "Plant",
    "PlantError",
    "Product",
    "Progress",
    "Result",
    "Schedule",
    "Setup",
    "Shift",
    "SolverError",
    "Stage",
    "Step",
    "Tool",
    "compile",
    "explain",
    "lift",
    "load",
    "loads",
    "solve",
    "verify",
]

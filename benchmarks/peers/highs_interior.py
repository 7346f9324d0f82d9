"""highs_interior.py MODEL on|off: solve a model file by the interior-point method, with or
without the crossover to a vertex. Prints the seconds of the solve alone, and the objective."""

import json
import sys
import time

import highspy

highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("solver", "ipm")
highs.setOptionValue("run_crossover", sys.argv[2])
highs.readModel(sys.argv[1])
began = time.perf_counter()
highs.run()
seconds = time.perf_counter() - began
solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
print(json.dumps({"seconds": seconds, "objective": highs.getObjectiveValue() if solved else None}))

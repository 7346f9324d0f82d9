"""One formulation for each question, and the pipeline that orders the passes."""

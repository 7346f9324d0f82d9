"""Constructive heuristics and compiled local search."""

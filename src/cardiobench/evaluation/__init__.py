"""Scores of the built-in analyser, one module or package for each topic.

In a package, `benchmark` runs the chain on annotated records and `scores` compares the two.
"""

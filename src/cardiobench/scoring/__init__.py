"""Scores anyone's beats against reference annotations, by ANSI/AAMI EC57."""

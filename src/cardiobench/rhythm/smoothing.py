"""Turns noisy evidence into episodes."""

import numpy as np

from cardiobench.core.arrays import Bools, Floats
from cardiobench.core.compiling import compiled


@compiled("boolean[:](float64[:], float64, float64)")
def best_path(log_odds: Floats, switch_cost: float, edge_cost: float) -> Bools:
    """The states that collect most log-odds, less a cost in log-odds for each switch.

    Source: Viterbi's method, for two states. An episode that is under way at the first or last step
    pays `edge_cost` for that end.
    """
    lead = np.empty(len(log_odds))
    carried = -edge_cost
    for i in range(len(log_odds)):
        lead[i] = carried + log_odds[i]
        carried = min(max(lead[i], -switch_cost), switch_cost)
    states = np.zeros(len(log_odds), np.bool_)
    limit = edge_cost
    for i in range(len(log_odds) - 1, -1, -1):
        states[i] = lead[i] > limit
        limit = -switch_cost if states[i] else switch_cost
    return states

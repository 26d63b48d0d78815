"""Simulated annealing: the engine `local`."""

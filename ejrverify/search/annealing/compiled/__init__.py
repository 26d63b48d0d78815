"""The rules again, in floats and compiled, for the annealer. They only propose."""

"""Rules in machine code: `steps.py` says what a rule offers, and `building.py` compiles it."""

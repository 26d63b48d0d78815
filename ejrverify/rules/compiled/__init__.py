"""A step for each rule. `steps.Kind` says what a step does, and `counts.py` what it works on."""

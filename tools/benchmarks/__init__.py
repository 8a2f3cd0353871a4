"""The parts of tools/bench: a harness, and one module for each suite."""

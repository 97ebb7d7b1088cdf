"""The parts of the OpenQASM writers: names, angles, gate definitions, conditions and closing comments."""

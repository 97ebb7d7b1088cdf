"""IBM, Google, IonQ, Braket and other Qiskit providers: their limits, jobs and replies."""

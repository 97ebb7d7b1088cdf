"""Read Qiskit's circuits."""

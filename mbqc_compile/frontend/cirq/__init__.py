"""Read Cirq's circuits."""

"""Special methods for circuits whose rotations join two qubits each, such as QAOA and Fourier transforms."""

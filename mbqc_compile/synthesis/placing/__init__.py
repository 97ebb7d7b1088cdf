"""Put a network on a device: price it by the calibration, choose its qubits, and route it."""

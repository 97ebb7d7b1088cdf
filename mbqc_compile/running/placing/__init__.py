"""Put a pattern on a device: in space, along wires, or routed."""

"""Writers: from a pattern or a gate list to each SDK's circuit, and back from its results to counts."""

"""Cut a circuit of any SDK into regions, and replace those that synthesis makes cheaper."""

"""Whether a pattern does what its circuit does: exactly, or by what a device makes of it."""

"""Read Stim's circuits."""

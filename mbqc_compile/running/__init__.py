"""Run a pattern: choose its form, and send it as a job to a simulator or to a vendor's device."""

"""A device's couplers and calibration, read from whichever object describes it."""

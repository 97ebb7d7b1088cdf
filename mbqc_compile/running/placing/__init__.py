"""Lay a pattern on a chip, all-to-all or with couplers, and score the forms that this gives."""

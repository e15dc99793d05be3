"""A round's first two steps: importing and editing its roster, committees, quotas and pins."""

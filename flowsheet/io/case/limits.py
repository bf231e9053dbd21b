"""What a case file may hold. A later release may raise a limit, but never lower one."""

MOST_BYTES = 5_000_000
DEEPEST = 16
"""Tables and lists within one another."""
MOST_KEYS = 100_000
"""Each part of a dotted key counts."""
MOST_LISTED = 500_000
LONGEST_TEXT = 10_000
MOST_COMPONENTS = 200
MOST_FLUIDS = 20
"""Different ones, among the units that have their own."""
MOST_ENTRIES = {"feeds": 500, "circulating": 500, "units": 2000, "specs": 200, "studies": 200}

"""Each rule is a module with three things. Algorithms know none of them, only the `Primitives`.

`judge(written, allocation, judged)` yields the violations of the committees in `judged`. It reads the problem as
written, never anything compiled. `compile(index)` states the rule in primitives. `SENTENCES` words each violation.
"""

from allocation.engine.rules import apart, caps, choices, locks, pins, places, quotas, sizes, together

RULES = locks, choices, pins, places, sizes, quotas, together, apart, caps
"""In the order of compiling. Locks are first, as the others leave locked committees out; a waiver needs the options."""

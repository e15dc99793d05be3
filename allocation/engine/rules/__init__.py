"""Each rule is a module with three things. Algorithms know none of them, only the `Primitives`.

`judge(written, allocation, judged)` yields the violations of the committees in `judged`. It reads the problem as
written, never anything compiled. `compile(index)` states the rule in primitives. `SENTENCES` words each violation.
"""

from allocation.engine.rules import apart, caps, choices, locks, offers, pins, places, quotas, sizes, together

RULES = locks, choices, pins, places, sizes, quotas, offers, together, apart, caps
"""In the order of compiling. Locks are first, as the others leave locked committees out. A waiver goes by what people
chose, so it comes before the rules that add options or take them away, and separations go by what is left.
"""

"""What every kind makes its parts from: shaft mounts, plates, slots, pins and layers, with their lists and checks.

A kind can state a `KitPlan` and have `build.build_kit` do the rest. One that arranges its own layers can use the
steps singly: `plates` cuts a plate, `columns` threads a pin, and `hardware.Stack` gathers the pieces for `bom` and
`interference`.
"""

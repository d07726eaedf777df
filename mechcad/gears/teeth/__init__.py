"""Involute teeth on any pitch curve, in closed form: flanks, root fillets, tips and tip relief.

Every array has one row for each side of each tooth, so that all the teeth of a wheel are computed at once. Two
parameters recur. `s` is the arc length along the pitch curve. The *action* is the distance from the pitch point along
the line of action, and is positive toward the tip; it locates a point on a flank.
"""

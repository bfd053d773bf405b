"""Bounds on the level of a reservoir while its tasks still float, and the narrowing that follows from them.

A reservoir cannot hold more than its capacity. So its level at time t is the least, over the times s at which
it may last have been full, of

    level at s + inflow over [s, t] - what the tasks use in [s, t].

With each task's least overlap with [s, t] this gives the *optimistic* bound, and with its greatest overlap
the *pessimistic* one (energetic reasoning, after Erschler and Lopez). If the optimistic bound falls under 0,
every completion runs out; if the pessimistic one never does, none does. With nothing movable both are the
exact level. Here every level is counted from its floor, so 0 is the reserve.

The words used here:

cell
    A stretch of time in which the compulsory load is constant, and the flow into the reservoir is linear and
    of one sign. Most tables have a row a cell. A *point* is the index of a boundary between cells.
refill point
    A time s at which the reservoir may have been full, or the start of the plan.
term
    The expression above for one refill point, as a function of t. It is *settled* once the tasks that
    straddle s are over. All settled terms change alike, so only the least is carried on.
ramp
    One task's share of a term: 0 at first, then rising at the task's rate, then constant.
cost time
    Time weighted by what a unit of load costs the level. That is 1 while the reservoir drains, and less while
    there is inflow to spare. In cost time a task uses its rate times its length, however it is refilled.
block
    A fixed length of time with at most one refill point, which limits the number of terms when refilling is
    continuous. When it is in steps, each step is a refill point.
page
    A run of whole blocks. After an edit only the pages that it affects are computed again.

`envelope.Envelope` is the way in. It cuts the horizon (`pages`, `cells`), finds what an edit affects
(`dirty_range`), computes the terms there (`update_terms`, from `refill_points`, `terms` and `cost_time`), and
carries the level through the cells (`simulation`); `level_bound` keeps one bound up to date in this way.
`filtering` narrows task bounds. `rounding` and `exact` decide a level that is very near 0.
"""

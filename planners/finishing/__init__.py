"""Whether a plan can still be finished, and where a run can go. Every yes and no is a proof."""

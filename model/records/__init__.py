"""The records of a plan. Other code imports them from `model.plan`."""

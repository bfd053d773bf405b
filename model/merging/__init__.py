"""What differs between two plans, and the three-way merge. Both follow the annotations of `model/plan.py`."""

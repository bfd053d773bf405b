"""The costly rules. They only run as a trial on top of the live fixpoint."""

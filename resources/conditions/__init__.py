"""When a request may run: a probe's named intervals, and the windows that they leave to each request."""

"""Rules on time lags and windows."""

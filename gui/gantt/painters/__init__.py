"""What is painted on the chart: bars, margin strips, the ruler, and the marks and notes over them."""

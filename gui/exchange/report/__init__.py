"""The PDF report: a summary to sign, then each probe's charts and tables."""

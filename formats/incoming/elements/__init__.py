"""Element sets of Earth satellites, for SGP4: two-line sets, and CCSDS orbit mean-elements messages."""

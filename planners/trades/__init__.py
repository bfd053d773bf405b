"""What would have to go for a request to fit."""

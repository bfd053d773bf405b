"""The domain store, its reasons and retraction, and the tables that every rule reads."""

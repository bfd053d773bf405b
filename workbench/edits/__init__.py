"""The edits that an operator makes: drags, typed fields and whole-plan changes."""

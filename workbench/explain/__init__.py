"""Why a bound holds, as data and as sentences."""

"""The optimistic and pessimistic curves of a reservoir, and what they deduce."""

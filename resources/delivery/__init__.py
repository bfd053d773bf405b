"""When the data of each placed run leaves its probe, and when it reaches Earth (Mancel 2004, 4.2).

Data leaves a memory or zone oldest first, so each bit has a *place*: the number of bits written before it.
The *front* is the place of the oldest bit on board, and a run has left once the front reaches its last bit.

`routes` leads from a contact to Earth, and `carriers` lists what a probe's contacts can take. `queues` moves
the front of each store, and `following` reads the times of the runs from it.
"""

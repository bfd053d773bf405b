"""Memory zones, which share each contact as a fluid (Rabideau et al.; Hebrard, Rouzot, Artigues, Lopez).

What a zone is *offered* is the rate that it gets if it can take it. That depends on the other zones only
through whether they hold data and how fast they are written, and it never rises when they hold or write more.
So one simulation with the least that the tasks can write gives each zone the most that it can be offered, and
one with the most gives the least. Each zone is then an ordinary reservoir, with one supply at best and
another at worst. With nothing movable the two simulations are one, and exact.

`link` lists the contacts' rates and ranks, `sharing` divides a rate, and `draining` simulates. `memory` runs
those for one probe, and `envelopes` presents the result. `exact` decides a level that is very near its floor.
"""

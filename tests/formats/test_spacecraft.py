"""What the text summary says of floors, base loads, zones and conditions."""

import json

from netlander.cli import main
from tests.plans import HOUR, battery, document, mode, request


def spacecraft():
    """The base load takes 6 Wh of 20. With no contact in time, `big` gains 3,600 bit and `small` 1,800."""
    zones = [
        {"id": "big", "capacity_bit": 9000, "initial_free_bit": 9000, "final_free_bit": 1000},
        {"id": "small", "capacity_bit": 2000, "initial_free_bit": 2000, "reserve_bit": 50},
    ]
    probe = {
        "id": "P",
        "memory": {"downlink_bps": 1, "zones": zones},
        "power": battery(20, base_w=[[0, 0], [24 * HOUR, 0.5]], reserve_wh=4, final_wh=9),
        "conditions": {"calm": [[0, 5 * HOUR]]},
        "contacts": [{"start": 0, "end": HOUR, "ranks": {"big": 1}}],
    }
    modes = [
        mode("a", HOUR, data_rate_bps=1, during=["calm"]),
        mode("b", HOUR, data_rate_bps=0.5, zone="small"),
    ]
    runs = [request(name, name, at=(2 * HOUR, 3 * HOUR), outside=["contact"]) for name in "ab"]
    return document(modes, runs, [probe], version=2)


def test_check_describes_the_spacecraft(tmp_path, capsys):
    (path := tmp_path / "plan.json").write_text(json.dumps(spacecraft()))
    assert main(["check", str(path)]) == 0
    assert capsys.readouterr().out.splitlines()[4:15] == [
        "P: valid; lowest margin of memory (small) 150 bit; lowest margin of energy 5 Wh",
        "  Base load: 0 W to 0.5 W, 0.25 W on average",
        "  Battery floors: reserve 4 Wh, final 9 Wh",
        "  Release: continuous during contacts, shared by 2 zones",
        "  Conditions: calm (1 interval, 5 h)",
        "  Zone small: capacity 2 kbit; peak 90%; reserve 50 bit; margin 150 bit",
        "  Zone big: capacity 9 kbit; peak 40%; final 1 kbit; margin 4.4 kbit",
        "",
        "Requests with conditions: 2",
        "- during calm, outside contact: a",
        "- outside contact: b",
    ]

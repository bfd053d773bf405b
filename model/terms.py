"""Words for the conditions of a mode or a request, and for a request's own figures."""

from netlander.model.plan import Experiment, Mode
from netlander.model.quantities import format_quantity
from netlander.model.units import format_typed
from netlander.model.values import format_hours


def rules_in_words(*records: Mode | Experiment) -> list[str]:
    words = []
    for record in records:
        words += [f"during {name}" for name in record.during] + [f"outside {name}" for name in record.outside]
        words += [f"local time {format_hours(record.local_time_h)}"] if record.local_time_h else []
    return list(dict.fromkeys(words))


def figures_in_words(request: Experiment) -> list[str]:
    power, rate, value = request.power_w, request.data_rate_bps, request.value_per_hour
    return [
        *([] if power is None else [f"drawing {format_quantity(power, 'W')}"]),
        *([] if rate is None else [f"writing {format_quantity(rate, 'bit/s')}"]),
        *([f"worth {format_typed(value)} an hour"] if value else []),
    ]

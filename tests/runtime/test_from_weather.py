from datetime import timedelta

import diag
from tests.support import table, write

RULES = """ruleset site
signal outdoor : °C
signal room : °C
signal absent : °C
let lift = room - outdoor
for each (name, x) in (a, lift), (b, room), (c, absent) {
  metric {name} = if from_weather(x) then 1 else 0
}
"""


def test_it_tells_what_rests_on_the_weather_file(tmp_path):
    table(step=timedelta(hours=1), outdoor=[5.0] * 3).write_parquet(tmp_path / "weather.parquet")
    plant = write(tmp_path / "plant.toml", '[weather]\nfile = "weather.parquet"\n')
    result = diag.run(table(room=[20.0] * 60), plant, write(tmp_path / "site.rules", RULES))
    assert result.metrics["value"].to_list() == [1, 0, 0]

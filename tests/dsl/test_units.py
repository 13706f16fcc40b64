import pytest

from diag.compiler.pipeline import compile_rules
from diag.dsl.support.decode import source_of
from diag.dsl.units import UnitError, parse_unit, reading_unit


@pytest.mark.parametrize(
    ("value", "unit", "expected", "other"),
    [
        (212, "°F", 100, "°C"),
        (-40, "degF", -40, "degC"),
        (1, "m3/h", 1000 / 60, "l/min"),
        (1, "m³/s", 60_000, "l/min"),
        (1, "kWh", 3600, "kJ"),
        (1, "kJ/(kg·K)", 1000, "J/(kg*K)"),
        (1, "W/m2", 0.001, "kW/m²"),
        (1, "bar", 14.5037738, "psi"),
        (20, "ct/kWh", 200, "EUR/MWh"),
        (60, "rpm", 1, "Hz"),
        (1, "1/min", 60, "1/h"),
    ],
)
def test_conversions(value, unit, expected, other):
    source, target = parse_unit(unit), parse_unit(other)
    assert source.dimension == target.dimension
    assert target.from_base(source.to_base(value)) == pytest.approx(expected)


def test_kelvin_in_a_log_is_a_temperature_only_for_a_temperature_signal():
    assert reading_unit("K", parse_unit("°C")).to_base(293.15) == pytest.approx(20)
    assert reading_unit("K", parse_unit("K")).to_base(5) == 5
    assert reading_unit("°F", parse_unit("K")).to_base(9) == pytest.approx(5)


@pytest.mark.parametrize("text", ["kJ/kg·K", "°C/h", "mw", "l//min", "m9", "/"])
def test_unclear_units_are_refused(text):
    with pytest.raises(UnitError):
        parse_unit(text)


@pytest.mark.parametrize(
    ("expression", "unit"),
    [
        ("integral(power)", "kWh"),
        ("integral(flow)", "l"),
        ("mean(flow * 2)", "l/min"),
        ("max(t) - min(t)", "K"),
        ("mean(t) + 1 K", "°C"),
        ("integral(power) / integral(power)", ""),
        ("share(t > 0 °C)", "%"),
        ("max(rate(t over 1 h))", "K/h"),
        ("max(trend(power / 1 m² over 1 h))", "W/(m²·h)"),
        ("max(trend(flow over 1 h))", "l/(min·h)"),
        ("max(trend(power over 1 h))", "kW/h"),
        ("mean(flow * 1000 kg/m³ * 4 kJ/(kg·K) * (t - 0 °C))", "kW"),
    ],
)
def test_a_metric_is_shown_in_the_usual_unit(expression, unit):
    signals = "signal power : W\nsignal flow : l/min\nsignal t : °F"
    program = compile_rules([source_of("r", f"ruleset r\n{signals}\nmetric m = {expression}")])
    assert program.definitions["r.m"].type.unit.symbol == unit.replace("°C", "°F")


@pytest.mark.parametrize(
    ("written", "meant"), [("CT/KWH", "ct/kWh"), ("L/MIN", "l/min"), ("Kw", "kW")]
)
def test_a_header_may_have_its_unit_in_capitals(written, meant):
    assert reading_unit(written, parse_unit(meant)) == parse_unit(meant)


def test_milli_and_mega_are_not_guessed():
    with pytest.raises(UnitError):
        reading_unit("mW", parse_unit("kW"))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Liter/h", "l/h"),
        ("m3h", "m³/h"),
        ("GPM", "gpm"),
        ("m3/uur", "m³/h"),
        ("Cent/kWh", "ct/kWh"),
    ],
)
def test_a_log_may_spell_a_unit_its_own_way(written, meant):
    assert reading_unit(written, parse_unit(meant)) == parse_unit(meant)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("m3/uur", "m³/h"),
        ("minuts", "minutes"),
        ("kwh/qm", "kWh/m²"),
        *(
            (written, None)
            for written in ("mW", "mWh", "kWs", "GWh", "dl", "mseconds", "kVA", "mV")
        ),
    ],
)
def test_a_hint_never_suggests_a_unit_of_another_size(written, meant):
    with pytest.raises(UnitError) as caught:
        parse_unit(written)
    assert caught.value.hint.values.get("name") == meant

"""Sets up a heat-pump plant, runs it and collects its log and card."""

from datetime import date

import numpy as np
import polars as pl

from diag.simulator import names
from diag.simulator.core.causes import Cause, causes_of
from diag.simulator.core.compiling import Table, as_record, blank, table
from diag.simulator.core.constants import DAY, MINUTE
from diag.simulator.core.logger import LoggerDefects, clock_times, keep_log
from diag.simulator.core.phases import Timeline
from diag.simulator.core.plant_kind import EnergyBalance, PlantKind, Run, as_frame
from diag.simulator.core.sensors import make_probes, probe_causes
from diag.simulator.parts.collector_loop import loop_energy, make_loop
from diag.simulator.parts.household import make_demand
from diag.simulator.parts.tank import make_tank, tank_energy
from diag.simulator.parts.weather import make_weather
from diag.simulator.solvis import card
from diag.simulator.solvis.causes import SolvisDefects
from diag.simulator.solvis.channels import channels, fitted_probes, messages
from diag.simulator.solvis.circuits import NO_DEMAND, circuits_energy, make_circuits
from diag.simulator.solvis.design import SolvisDesign, plan_solvis
from diag.simulator.solvis.ground import make_ground
from diag.simulator.solvis.heat_pump import heat_pump_energy, make_heat_pump
from diag.simulator.solvis.hot_water import make_station
from diag.simulator.solvis.model import SolvisPlant, SolvisState, run_solvis
from diag.simulator.solvis.probes import MOUNTINGS
from diag.simulator.solvis.timetable import make_timetable, weekly_programmes


def _run(design: SolvisDesign, timeline: Timeline, _sensors: str) -> Run:
    state, shown, energy = operate(design, timeline, *prepare(design, timeline))
    logger_defects = timeline.defects(LoggerDefects)
    # The card holds the settings as they are when it is taken out.
    last = timeline.defects(SolvisDefects).view(np.recarray)[-1]
    raised = messages(state, clock_times(timeline.sample_times(), timeline, logger_defects))
    schedules = weekly_programmes(timeline.chance, design, last)
    awake = ~state["restarting"].to_numpy()
    return Run(
        log=keep_log(shown, timeline, design.logger, logger_defects, awake),
        state=state,
        plant=_plant_file(design),
        energy=energy,
        card={
            names.SCHEDULE_FILE: card.schedule_file(schedules),
            names.SETTINGS_FILE: card.settings_file(design, last),
            names.MESSAGE_FILE: card.message_file(raised),
        },
    )


def prepare(design: SolvisDesign, timeline: Timeline) -> tuple[Table, Table]:
    """The weather and the timetable, for each minute."""
    defects = timeline.defects(SolvisDefects), timeline.defects(LoggerDefects)
    weather = make_weather(timeline.chance, design.site, timeline.minutes())
    return weather, make_timetable(timeline, design, *defects)


def operate(
    design: SolvisDesign, timeline: Timeline, weather: Table, timetable: Table
) -> tuple[pl.DataFrame, pl.DataFrame, EnergyBalance]:
    """The true state, the controller's channels at every sample, and the balance."""
    chance, minutes, times = timeline.chance, timeline.minutes(), timeline.sample_times()
    plant, circuits = blank(SolvisPlant), make_circuits(design.house)
    plant.tank = make_tank(design.tank_volume, bottom_temp=20, top_temp=55)
    lately = float(weather["outdoor_temp"][: 4 * DAY // MINUTE].mean())
    ground = make_ground(design.heat_pump.rated_heat, design.site.mean_outdoor_temp, lately)
    plant.heat_pump = make_heat_pump(design.heat_pump, ground)
    plant.station = make_station(design.hot_water)
    plant.solar.loop = make_loop(design.field)
    plant.key = chance.key("solvis plant")
    stored_before = _stored(plant, circuits)

    phases = timeline.defects(SolvisDefects)
    states = table(SolvisState, len(times), compact=True)
    run_solvis(
        plant,
        circuits,
        as_record(design),
        timeline.ticks(),
        weather,
        make_demand(chance, design.household, minutes),
        timetable,
        make_probes(chance, design.instruments, MOUNTINGS),
        phases,
        timeline.probe_defects(len(MOUNTINGS)),
        states,
    )

    state = _true_state(design, states)
    shown = channels(design, timeline, states, state, phases, weather)
    return state, shown, _balance(plant, circuits, design, stored_before)


def _true_state(design: SolvisDesign, states: Table) -> pl.DataFrame:
    temps = {name: states["temps"][:, index] for name, index in fitted_probes(design).items()}
    demands = {f"demand_{index + 1}": states["demands"][:, index] for index in range(3)}
    pumps = {
        f"circuit_{index + 1}_on": states["demands"][:, index] > NO_DEMAND for index in range(3)
    }
    pumps["faulty_circuit_on"] = pumps[f"circuit_{design.house.faulty_circuit}_on"]
    columns = temps | demands | pumps
    return as_frame(states).hstack([pl.Series(name, columns[name].copy()) for name in columns])


def _plant_file(design: SolvisDesign) -> dict[str, object]:
    # As on a card without a plant file, `heat_pump` also judges a boiler's outdoor sensor.
    rulesets, params, unit = ["solvis", "heat_pump"], dict[str, object](), design.heat_pump
    if not design.generators.burner_fitted:
        params |= names.solvis_params(unit.heater_stage_1, unit.heater_stage_2)
    if design.generators.heat_pump_fitted:
        params |= names.house_params(design.house)
    if design.solar:
        rulesets.append("solar")
        params |= names.solar_params(design.site, design.field, design.solar_settings)
    return {"rulesets": rulesets, "params": params}


def _balance(
    plant: SolvisPlant, circuits: Table, design: SolvisDesign, stored_before: float
) -> EnergyBalance:
    return EnergyBalance.from_joules(
        {
            "compressor": plant.heat_pump.electricity,
            "brine" if design.heat_pump.brine else "outdoor_air": plant.heat_pump.from_source,
            "rod": plant.rod_heat,
            "burner": plant.burner.heat,
            "sunlight_absorbed": plant.solar.loop.absorbed,
        },
        {
            "house": circuits["lost"].sum(),
            "hot_water": plant.station.delivered,
            "heat_pump_losses": plant.heat_pump.lost,
            "loop_losses": plant.solar.loop.lost,
            "tank_losses": plant.tank.lost,
        },
        _stored(plant, circuits) - stored_before,
    )


def _stored(plant: SolvisPlant, circuits: Table) -> float:
    water = tank_energy(plant.tank) + heat_pump_energy(plant.heat_pump)
    return water + loop_energy(plant.solar.loop) + circuits_energy(circuits)


def _shows_on_a_card(cause: Cause) -> bool:
    """It has no channel for brine, and none for the pipe that leaves the buffer."""
    return not cause.needs.get("brine") and cause.signal != "house_supply_temp"


CAUSES = (*causes_of(SolvisDefects), *probe_causes(MOUNTINGS), *causes_of(LoggerDefects))

SOLVIS = PlantKind(
    design=SolvisDesign,
    plan=plan_solvis,
    run=_run,
    causes={cause.name: cause for cause in CAUSES if _shows_on_a_card(cause)},
    sensor_sets=("full",),
    usual_start=date(2025, 1, 13),
    rulesets=("solvis", "heat_pump", "solar", "quality"),
    column_units={name: unit for name, (unit, _) in names.CHANNELS.items()},
    every_part={
        "heat_pump_fitted": True,
        "burner_fitted": False,
        "unmixed_circuit": False,
        "circuits": 3,
        "circulation": True,
        "circulation_mode": "both",
        "pv_peak": 8,
        "silent_mode": True,
        "solar": True,
    },
)

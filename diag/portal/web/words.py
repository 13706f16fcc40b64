"""The portal's words that are looked up by a key."""

from diag.dsl.messages import phrase

STATES = {"silent": phrase("silent")}
"""Of a plant, besides those of a fleet."""

HANDLING = {
    "open": phrase("reopened"),
    "acknowledged": phrase("acknowledged"),
    "repaired": phrase("repaired"),
    "dismissed": phrase("dismissed"),
}

STEPS = {
    "": phrase("Waiting for its turn"),
    "started": phrase("Starting"),
    "reading": phrase("Reading the logs"),
    "recognising": phrase("Recognising the plant"),
    "compiling": phrase("Compiling the rules"),
    "testing": phrase("Running the tests"),
    "judging": phrase("Looking for faults"),
    "drawing": phrase("Drawing the charts"),
}

PROGRESS = {
    "waiting": phrase("waiting"),
    "accepted": phrase("accepted"),
    "refused": phrase("refused"),
}
"""Of an upload, or a version of a plant file."""

REASONS = {
    "file": phrase("Plant file"),
    "signals": phrase("Signals"),
    "params": phrase("Parameters"),
    "site": phrase("Site"),
    "corrections": phrase("Wrong days and wrong clocks"),
    "firm": phrase("Service firm"),
    "restored": phrase("An earlier version"),
}

SCHEMES = {
    "one_tank": phrase("One tank"),
    "external_exchanger": phrase("External exchanger"),
    "zones": phrase("One tank, charged in zones"),
    "two_tanks": phrase("Two tanks"),
}

COLLECTOR_KINDS = {"flat": phrase("Flat plate"), "tubes": phrase("Vacuum tubes")}

OUTPUTS = {
    "pdf": phrase("Report for the customer (PDF)"),
    "html": phrase("Report with all curves (HTML)"),
    "xlsx": phrase("Workbook (Excel)"),
    "zip": phrase("Export for diag run (zip)"),
}

READINGS = {
    "fresh": phrase("within 2 days"),
    "week": phrase("over a week old"),
    "month": phrase("over a month old"),
    "none": phrase("none yet"),
}

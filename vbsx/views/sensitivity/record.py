"""Sensitivity as JSON."""

from itertools import islice, pairwise

from vbsx.analysis.sensitivity import Sensitivity, Sweep, TwoWay
from vbsx.analysis.sensitivity.changes import changes
from vbsx.solving.objective import objective_notes
from vbsx.views.records import Record, as_float, number_record
from vbsx.views.strategies import graph_record

_MOST_CHANGES = 20


def sensitivity_record(found: Sensitivity) -> Record:
    record = {
        **number_record("meu", found.meu),
        "thresholds": {name: list(map(as_float, values)) for name, values in found.thresholds.items()},
        "tornado": {name: {end: as_float(meu) for end, meu in ends.items()} for name, ends in found.tornado.items()},
        "sweeps": {name: _sweep(sweep, found.chosen) for name, sweep in found.sweeps.items()},
        "left_out": found.left_out,
        "notes": [*found.notes, *objective_notes(found.case.model, found.case.options)],
    }
    return record | ({"two_way": _two_way(found.two_way)} if found.two_way else {})


def _sweep(sweep: Sweep, with_strategies: bool) -> Record:
    record = {
        "now": as_float(sweep.now),
        "values": list(map(as_float, sweep.values)),
        "meus": list(map(as_float, sweep.meus)),
        "acts": {act: list(map(as_float, worths)) for act, worths in sweep.acts.items()},
        "changes": [
            [each._asdict() for each in islice(changes(old, new), _MOST_CHANGES)]
            for old, new in pairwise(sweep.strategies)
        ],
    }
    return record | ({"strategies": list(map(graph_record, sweep.strategies))} if with_strategies else {})


def _two_way(found: TwoWay) -> Record:
    return {
        "names": found.names,
        "across": list(map(as_float, found.across)),
        "up": list(map(as_float, found.up)),
        "best": found.best,
        "openings": list(map(graph_record, found.openings)),
    }

from fractions import Fraction

import pytest

import vbsx
from converters.transforms import unrolling
from converters.transforms.unrolling import Template, unroll
from vbsx.models import Chance, Criterion, Decision, InfluenceDiagram, InputError, Parameter, Utility
from vbsx.models.binding import with_parameters
from vbsx.models.errors import collected
from vbsx.models.slices import copies_in, decision_order, horizon_of


def health(at):
    if at.t == 0:
        return Chance("Health", ["alive", "dead"], [], [1, 0], label="How it goes", position=(10, 20))
    dying = Fraction(at.t, 10)
    return Chance("Health", ["alive", "dead"], [at.name("Health", 1)], [1 - dying, dying, 0, 1], position=(10, 20))


def life(horizon, unit=1, **more):
    plate = {"Health": health, "Life": lambda at: Utility("Life", [at.name("Health")], [unit, 0])}
    return Template(horizon=horizon, plate=plate, **more)


def test_tables_change_with_time_and_weights_follow_their_parameters():
    rate, years = Parameter("rate", 1), Criterion("years", weight=2)
    model = InfluenceDiagram(unroll(life(2, years, weights={"Life": lambda t: (1 + rate) ** -t})))
    # Alive: 1, 0.9, 0.72.
    assert vbsx.solve(model, exact=True).meu == 2 * Fraction("1.63")
    assert vbsx.solve(with_parameters(model, {"rate": 0}), exact=True).meu == 2 * Fraction("2.62")
    assert (model.parameters, model.criteria) == ((rate,), (years,))


def test_states_may_grow_from_those_of_the_slice_before():
    def clock(at):
        if at.t == 0:
            return Chance("Clock", ["0"], [], [1])
        earlier = at.node("Clock", 1)
        states = [*earlier.states, str(at.t)]
        rows = [[(to == 0) / 2 + (to == since + 1) / 2 for to in range(at.t + 1)] for since in range(at.t)]
        return Chance("Clock", states, [earlier.name], rows)

    model = InfluenceDiagram(unroll(Template(horizon=2, plate={"Clock": clock})))
    assert vbsx.marginals(model)["Clock [2]"] == {"0": 0.5, "1": 0.25, "2": 0.25}


def test_nodes_that_exist_once_keep_their_names_and_the_last_ones_see_the_last_slice():
    before = [Chance("Health [1]", ["odd"], [], [1])]
    after = {"Bequest": lambda at: Utility("Bequest", [at.name("Health"), at.name("Health [1]")], [100, 0])}
    model = InfluenceDiagram(unroll(life(1, before=before, after=after)))
    assert (model.nodes[-1].parents, vbsx.solve(model).meu) == (("Health [1]_", "Health [1]"), pytest.approx(91.9))


def test_copies_remember_their_origin_also_as_a_system():
    model = InfluenceDiagram(unroll(life(3)))
    first, second = (copies_in(model)["Health"][t] for t in (0, 1))
    assert (first.label, first.position, second.position) == ("How it goes [0]", (10, 20), (170, 20))
    assert (second.origin, horizon_of(vbsx.to_system(model))) == (("Health", 1), 3)


def test_decisions_go_by_slice_unless_two_share_one():
    def choice(at):
        return Decision("any", ["a", "b"])

    assert decision_order(unroll(Template(horizon=2, plate={"D": choice}))) == ["D [0]", "D [1]", "D [2]"]
    assert decision_order(unroll(Template(horizon=2, plate={"D": choice, "E": choice}))) is None


def test_a_lag_before_the_first_slice_and_too_large_a_model_are_refused(monkeypatch):
    with pytest.raises(InputError, match=r"node 'U \[0\]': needs 'U' in slice -1"):
        unroll(Template(horizon=2, plate={"U": lambda at: Utility("U", [at.name("U", 1)])}))
    with pytest.raises(InputError, match="limit is 200,000; lower --horizon"):
        unroll(life(10**12))
    monkeypatch.setattr(unrolling, "MAX_CELLS", 20)
    with pytest.raises(InputError, match="by slice 3 the tables pass the limit"):
        unroll(life(5))


@pytest.mark.parametrize("name", ["a.net", "a.vbs.json"])
def test_writing_says_that_the_template_is_lost(tmp_path, name):
    with collected() as notes:
        vbsx.write(InfluenceDiagram(unroll(life(2))), tmp_path / name)
    assert "slices 0 to 2: its template is lost" in notes[0]
    assert vbsx.solve(vbsx.read(tmp_path / name)).meu == pytest.approx(2.62)


@pytest.mark.parametrize("command", ["solve", "compare", "check", "count", "marginals"])
def test_a_horizon_is_refused_on_a_file_with_no_time(run, fixtures, command):
    done = run(command, fixtures / "oil.net", "--horizon", 3)
    assert (done.status, "--horizon sets the last time slice" in done.err) == (2, True)


@pytest.mark.parametrize("horizon", [-1, 2.5, "3", True])
def test_a_horizon_is_a_whole_number(fixtures, horizon):
    with pytest.raises(InputError, match="whole number"):
        vbsx.read(fixtures / "oil.net", horizon=horizon)

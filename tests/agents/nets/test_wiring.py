import pytest

import intervals as iv
from intervals.agents import (
    Call,
    Clock,
    Compute,
    GradientFlow,
    Hold,
    Integrate,
    Module,
    Net,
    Noise,
    On,
    Sample,
    TransportDelay,
    UnitDelay,
    World,
    agent,
    locations,
    simulate,
)

LAG = Module(
    "lag",
    [Compute("gap", "u - y"), Integrate("y", 0, "gap/tau")],
    inputs=["u"],
    outputs=["y"],
    parameters={"tau": 1},
)


def test_each_use_of_a_module_has_its_own_state_ports_and_parameters():
    pair = Module(
        "pair",
        [
            LAG.use("a", connect={"y": "between"}),
            LAG.use("b", connect={"u": "between"}, parameters={"tau": "2*tau"}),
        ],
        outputs=["y"],
    )
    net = Net(
        [Hold("goal", 1), pair.use("p", connect={"u": "goal", "y": "out"})], parameters={"tau": 1}
    )
    end = simulate(net, 1).at(1)
    assert net.names == ("goal", "p.a.gap", "p.between", "p.b.gap", "out")
    assert end["p.between"] == pytest.approx(1 - 1 / 2.718281828459045)
    assert end["out"] == pytest.approx((1 - 2.718281828459045**-0.5) ** 2)


def test_a_module_s_own_names_hide_the_net_s_parameters():
    net = Net(
        [Hold("x", 1), LAG.use("a", connect={"u": "x"})], parameters={"u": 50, "gap": 60, "tau": 70}
    )
    assert simulate(net, 1).at(0)["a.gap"] == 1


def test_expressions_and_text_mean_the_same():
    x, k, t = locations("x k t")
    written = Net(
        [Integrate("x", 1, "-k*x + sin(t)", on=[On("x <= 0.5", "x + 1")])], parameters={"k": 2}
    )
    built = Net(
        [Integrate("x", 1, -k * x + iv.sin(t), on=[On(x <= 0.5, x + 1)])], parameters={"k": 2}
    )
    assert simulate(written, 3).values.tolist() == simulate(built, 3).values.tolist()


def test_blocks_may_come_in_any_order_and_chains_may_be_long():
    chain = [Compute(f"y{k}", iv.Variable(f"y{k - 1}") + 1) for k in range(3000, 0, -1)]
    assert simulate(Net([*chain, Compute("y0", "t")]), 1).at(1)["y3000"] == 3001


def test_a_decimal_in_text_is_exact_and_a_range_is_an_unknown():
    system = Net([Integrate("x", ("0.1", "k"), "r")], parameters={"k": "0.3", "r": (1, 2)}).system
    assert system.parameters["k"].exact * 10 == 3
    assert [(v.name, v.inner) for v in system.unknowns] == [("r", (1, 2)), ("x", (0.1, 0.3))]


@pytest.mark.parametrize(
    "memory", [Integrate("b", 0, "a"), UnitDelay("b", "a", 1), TransportDelay("b", "a", 1)]
)
def test_a_delay_or_an_integrator_breaks_a_loop(memory):
    assert simulate(Net([Compute("a", "b + 1"), memory]), 1.5).at(1.5)["a"] > 1


@pytest.mark.parametrize(
    "link",
    [
        Compute("b", "a"),
        Sample("b", "a", 1),
        Call("b", abs, inputs=["a"]),
        Call("b", abs, inputs=["a"], every=1),
    ],
)
def test_an_algebraic_loop_is_refused_with_its_cycle(link):
    with pytest.raises(iv.IntervalsError, match="algebraic loop: a -> b -> c -> a"):
        Net([Compute("a", "c + 1"), link, Compute("c", "b"), Compute("outside", "a")])


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([Module("m", [Hold("x", 0)]), Module("n", [Hold("x", 0)])], "'x' has two.*m and module n"),
        ([Module("m", [Compute("y", "sped")]), Hold("speed", 0)], "m reads 'sped'.*mean 'speed'"),
        ([Compute("y", iv.Variable("z"))], "unconnected input: the net reads 'z'"),
        (
            [LAG.use("a", connect={"u": "w"})],
            "reads 'w' through its port 'u', which nothing writes",
        ),
        ([LAG.use("a", connect={"v": "w"})], "module a has no port 'v'"),
        ([LAG.use("a", connect={"u": "t"}), Compute("z", "a.gap")], "private to another module"),
        ([Module("m", [Compute("y", "x")], inputs=[]), Hold("x", 0)], "not among its inputs"),
        ([Module("m", [Hold("x", 0)], outputs=["y"])], "never writes its output 'y'"),
        ([Module("m", [Hold("x", 0)], inputs=["x"])], "writes its own input 'x'"),
        ([Module("m", [Hold("x", 0)]), Module("m", [Hold("y", 0)])], "two modules called m"),
        ([Compute("y", "2*sat (t)")], "unknown function 'sat'"),
        ([Hold("t", 0)], "it is the time"),
        ([Hold("2x", 0)], "cannot be a name"),
        ([Hold("k", 0)], "both a parameter and a location"),
        ([Hold("x", (2, 1))], "range of x is reversed"),
        ([Hold("x", "y"), Hold("y", 0)], "must be known before the run"),
        ([Hold("x", 0, on=[On(set=1)])], "needs 'when' or 'every'"),
        ([Hold("x", 0, on=[On("forall s in [0, 1]: x > s", 1)])], "cannot have a quantifier"),
        ([Sample("x", 1, 0)], "a period must be .* above 0"),
        ([Sample("x", 1, "k")], "one finite number. A parameter with a range"),
        ([Sample("x", 1, "tock"), Clock("tick", 1)], "no clock 'tock'. Did you mean 'tick'"),
        ([Compute("x", "tick"), Clock("tick", 1)], "a clock, which has no value"),
        ([TransportDelay("x", 1, -1)], "a delay must be"),
        ([Noise("x", 1)], "needs one of 'within' and 'normal'"),
        ([Noise("x", 1, normal=(0, -1))], "negative deviation"),
        (["x"], "no block or module"),
        ([], "no locations"),
    ],
)
def test_a_mistake_is_named_before_any_run(parts, words):
    with pytest.raises(iv.IntervalsError, match=words):
        Net(parts, parameters={"k": (1, 2)})


@pytest.mark.parametrize("value", ["later", "x", ("0", "abc")])
def test_a_parameter_is_made_only_of_earlier_ones(value):
    with pytest.raises(iv.IntervalsError, match="which is no earlier one"):
        Net([Hold("x", 0)], parameters={"k": value, "later": 1})


def test_one_item_may_stand_for_a_list_of_one():
    lap = Integrate("angle", 0, "speed", on=On("angle >= 1", 0))
    wheel = Module("wheel", lap, inputs="speed", outputs="angle")
    net = Net([wheel, Hold("speed", 1)], world=World(plots=["angle"]))
    assert simulate(net, 1.5).event_times == pytest.approx([1])
    assert net.scenery.plots == (("angle",),)


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda: Net(LAG, spec="always y > 0"), "'spec' must be a dict"),
        (lambda: Net(Hold("x", 0), world=3), "expected a World"),
        (lambda: Net(Hold("x", 0, on=[("t > 1", 1)])), "must be an On"),
        (lambda: LAG.use("a", connect=["u"]), "'connect' must be a dict"),
        (lambda: GradientFlow("e", "a = 1", vary=["a"]), "'vary' must be a dict"),
        (lambda: agent("robot", LAG, Hold("x", 0)), "are modules"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(misuse, words):
    with pytest.raises(iv.IntervalsError, match=words):
        misuse()


def layered(top="middle_report", middle="low_report", low="felt", world="force"):
    layers = [
        Module("top", [Hold("plan", 1, on=[On(f"{top} > 1", 0)])]),
        Module("middle", [Compute("goal", "plan"), Compute("middle_report", middle)]),
        Module("low", [Compute("command", "goal"), Compute("low_report", low)]),
    ]
    body = Module("body", [Compute("force", "command"), Compute("felt", "x")])
    room = Module("room", [Integrate("x", 0, world)], role="environment")
    return Net([agent("robot", layers, body), room])


def test_the_diagram_of_an_agent_has_the_paper_s_wires():
    diagram = layered().diagram
    assert [(node.path[-1], node.role) for node in diagram.nodes] == [
        ("robot", None),
        ("controller", "controller"),
        *((name, "layer") for name in ("top", "middle", "low")),
        ("body", "body"),
        ("room", "environment"),
    ]
    assert {wire.location: wire.kind for wire in diagram.wires} == {
        **dict.fromkeys(["plan", "goal", "command"], "constraint"),
        **dict.fromkeys(["middle_report", "low_report", "felt"], "report"),
        "force": "action",
        "x": "reaction",
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"top": "low_report"}, "only to its two neighbours"),
        ({"middle": "felt"}, "Only the lowest layer"),
        ({"low": "x"}, "may not read 'x' straight from module room"),
        ({"world": "command"}, "only by its body"),
    ],
)
def test_a_wire_that_skips_part_of_an_agent_is_refused(change, words):
    with pytest.raises(iv.IntervalsError, match=words):
        layered(**change)


def test_a_name_may_be_greek_or_that_of_a_function():
    net = Net([Integrate("θ", 0, "sin"), Hold("sin", 2)], spec={"rises": "always θ >= 0"})
    assert simulate(net, 1).at(1) == pytest.approx({"θ": 2, "sin": 2})

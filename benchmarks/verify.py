"""How long proofs about nets take, warm: `python -m benchmarks.verify`.

Van der Pol and Laub-Loomis are the instances of the ARCH competition for nonlinear systems.
"""

import time

import intervals_scenes
from benchmarks.timing import best_of, duration, hardware, markdown_table
from intervals.agents import Net, load_net, verify

COMFORT = "eventually[0, 6] always (abs(T - 24) <= 1.01)"


def scene(name: str, **parameters: object) -> Net:
    return load_net(intervals_scenes.find(name, "net").path).with_parameters(**parameters)


def cases() -> list[tuple[str, Net, str]]:
    return [
        ("Van der Pol", scene("van_der_pol"), "always y < 2.75"),
        ("Van der Pol", scene("van_der_pol"), "always y < 2.68"),
        ("Van der Pol", scene("van_der_pol"), "always y < 2.65"),
        ("Laub-Loomis, W = 0.01", scene("laub_loomis", W="0.01"), "always x4 < 4.5"),
        ("Laub-Loomis, W = 0.05", scene("laub_loomis", W="0.05"), "always x4 < 4.5"),
        ("Laub-Loomis, W = 0.1", scene("laub_loomis", W="0.1"), "always x4 < 5"),
        ("thermostat", scene("thermostat"), COMFORT),
        ("thermostat, loss in [0.4, 0.46]", scene("thermostat", loss=("0.4", "0.46")), COMFORT),
        ("bouncing ball", scene("bouncing_ball"), "loses_height"),
        ("thermostat, for all time", scene("thermostat_for_ever"), "comfort"),
        ("pendulum, for all time", scene("pendulum"), "settles"),
    ]


def main() -> None:
    rows = []
    for name, net, spec in cases():
        timing = best_of(lambda net=net, spec=spec: verify(net, spec), clock=time.process_time)
        found = timing.result
        rows.append((name, f"`{spec}`", found.verdict, found.pieces, duration(timing.seconds)))
    print(markdown_table(("net", "spec", "verdict", "pieces", "processor time"), rows))
    print(f"\n{hardware()}")


if __name__ == "__main__":
    main()

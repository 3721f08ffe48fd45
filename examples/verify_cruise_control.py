"""A sampled cruise control, for a range of cars on any gentle road: prove it, then break it."""

from intervals.agents import Integrate, Net, Noise, Sample, verify

car = Net(
    [
        Noise("slope", every=2, within=(-0.1, 0.1)),
        Sample("push", of="gain*(25 - speed) + sum", every=0.2),
        Integrate("sum", start=1, rate="0.3*(25 - speed)"),
        Integrate("speed", start=(22, 23), rate="push/mass - 0.0016*speed^2 - slope"),
    ],
    parameters={"gain": 1.5, "mass": (0.9, 1.2)},
    until=30,
    spec={
        "no_ticket": "always (speed <= 25.7)",
        "settles": "eventually[0, 12] always (abs(speed - 25) <= 0.3)",
    },
)

found = verify(car)
print(found)
print("Speed at t = 10:", f"{found.flowpipe.at(10)['speed']:.4}")

sluggish = verify(car.with_parameters(gain=0.5), "no_ticket")
print(sluggish)
sluggish.plot("cruise_control.png", names=["speed", "push"])

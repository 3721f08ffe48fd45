"""A thermostat in Python: run it once, open a window mid-run, then prove it for all starts."""

from intervals.agents import Hold, Integrate, Module, Net, On, Simulation, locations, verify

T, heat, loss = locations("T heat loss")

room = Module("room", [Integrate("T", start=(14, 16), rate=-loss * (T - 15) + 5 * heat)])
thermostat = Module("thermostat", [Hold("heat", 1, on=[On(T >= 25, set=0), On(T <= 23, set=1)])])
net = Net(
    [room, thermostat],
    parameters={"loss": "0.45"},
    until=12,
    spec={"comfort": "eventually[0, 6] always[0, 6] (abs(T - 24) <= 1.01)"},
)

run = Simulation(net).run()
print("The furnace switches at", run.trace.event_times.round(3))
print("One run:", run.verdicts()["comfort"])

run.set(T=10)
while run["T"] < 23:
    run.step(0.1)
print(f"After a window is opened at t = 12, the room is warm again by t = {run.time:g}")

print("All runs:", verify(net))

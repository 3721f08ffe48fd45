"""Will a robot that descends the gradient of its constraint reach the orbit, and stay there?

This is Mackworth's "eventually always within epsilon", proved with a Liapunov function.
"""

from intervals.agents import Integrate, Net, Proof, locations, verify
from intervals.agents.logic import always, eventually

x, y, wind = locations("x y wind")
error = x**2 + y**2 - 1

robot = Net(
    [
        Integrate("x", start=(1.5, 2), rate=-error * x - y + wind),
        Integrate("y", start=(-0.5, 0.5), rate=-error * y + x),
    ],
    parameters={"wind": (-0.02, 0.02)},
)
on_orbit = eventually(always(abs(error) <= 0.05))

found = verify(robot, on_orbit, proof=Proof(invariant=error >= -0.5, liapunov=error**2))
print(found)

# A function that does not fall everywhere proves nothing, and the answer says where it fails.
print(verify(robot, on_orbit, proof=Proof(invariant=error >= -0.5, liapunov=x**2 + y**2)))

"""Map where a tripod may stand, so that two pillars never hide a walker."""

from intervals.camera import Actor, Camera, Prop, Scene, Shot, where_to_stand

scene = Scene(
    [Actor("ana", path=[[0, -2, 0, 0], [4, 2, 0, 0]])],
    [Prop.cylinder("north", [1, 3, 0], 0.3, 3), Prop.cylinder("south", [-2, -2.5, 0], 0.3, 3)],
)
rules = ["ana not hidden", "camera 2 m to 8 m from ana", "camera 0.5 m clear of everything"]
shot = Shot(scene, Camera("pan", within=[[-8, 8], [-8, 8], [1, 2]]), 4, require=rules)

places = where_to_stand(shot, height=1.5, eps=0.2)
print(f"The camera may stand on {places.volume:.3} square metres.")
print("At (4, -3):", places.classify([4, -3]))
places.plot("tripod.png", title="Where the tripod may stand")

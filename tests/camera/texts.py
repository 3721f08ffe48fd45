"""Short ways to write a shot's file."""

import json

WALKER = "ana = { path = [[0, -3, 0, 0], [6, 3, 0, 0]] }"
STANDER = "ana = { at = [0, 0, 0] }"
PAIR = 'ana = { at = [-1, 0, 0], facing = "ben" }\nben = { at = [1, 0, 0], facing = "ana" }'
STAGE = "[[-10, 10], [-10, 10], [0.5, 4]]"


def shot_text(*require, move="fixed", actors=WALKER, props="", camera="", within=STAGE, **more):
    top = f"duration = {more.pop('duration', 6)}\nstart = {more.pop('start', 0)}"
    prefer = "".join(f"prefer.{level} = {json.dumps(rules)}\n" for level, rules in more.items())
    return (
        f'{top}\n[camera]\nmove = "{move}"\nwithin = {within}\n{camera}\n'
        f"[actors]\n{actors}\n[props]\n{props}\n[shot]\nrequire = {json.dumps(require)}\n{prefer}"
    )

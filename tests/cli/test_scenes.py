import intervals_scenes


def test_every_scene_is_listed_and_can_be_printed(command):
    scenes = intervals_scenes.catalogue()
    assert all(f"  {scene.name} " in command("scenes").out for scene in scenes)
    assert len({scene.name for scene in scenes}) == len(command("scenes", "--json").json["scenes"])
    assert command("scenes", "Robust-PI").out == intervals_scenes.find("robust_pi").path.read_text()


def test_a_scenes_leading_comment_gives_its_title_and_description(tmp_path, monkeypatch):
    (tmp_path / "nets").mkdir()
    (tmp_path / "nets" / "a.toml").write_text("# A room: it stays\n# warm.\nuntil = 1\n# More.")
    (tmp_path / "b.mbx").write_text("variables x;")
    monkeypatch.setattr(intervals_scenes, "_ROOT", tmp_path)
    found = intervals_scenes.catalogue()
    described = [(each.kind, each.title, each.description) for each in found]
    assert described == [("problem", "b", ""), ("net", "A room", "It stays warm.")]

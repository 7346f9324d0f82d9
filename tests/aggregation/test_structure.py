from plantc.aggregation.structure import components


def test_groups_components_and_rank():
    steps = {"x": ["b", "a", "c"], "y": ["b"], "z": ["e"], "w": ["a", "c", "b"]}
    first, idle, last = components(list("abcde"), steps)
    assert (first.machines, first.groups, first.rank) == (list("abc"), [["a", "c"], ["b"]], 2)
    assert [(p.steps, p.groups) for p in first.incidence] == [(["x", "w"], [0, 1]), (["y"], [1])]
    assert (idle.machines, idle.rank, idle.incidence) == (["d"], 1, [])
    assert last.groups == [["e"]]


def test_idle_machines_are_not_one_group():
    assert [c.groups for c in components(["a", "b"], {})] == [[["a"]], [["b"]]]

import pytest

from fetalbench.errors import InputError
from fetalbench.methods.added.files import added_methods
from fetalbench.methods.added.parameters import variants

FUNCTION = """TASK = "detect"
WIDTH = 3
def detect(abdominal, fs, thoracic=None, width=WIDTH, band=(3, 90), *, kind="a", notch=None): ...
"""
RULE = 'this = method("own", task="detect"{})\nrule own:\n    shell: "run"\n'


def added(folder, name, text):
    (folder / name).write_text(text)
    [method] = added_methods(folder)
    return method


@pytest.mark.parametrize(
    ("given", "labels"),
    [
        ({"width": [1, 2.5, 1]}, ["width=1", "width=2.5"]),
        ({"width": [1, 2], "kind": ["x"], "band": [1, 2]}, ["width=1,kind=x", "width=2,kind=x"]),
        ({"band": {"each": [[1, 2], [3, 4]]}}, ["band=[1,2]", "band=[3,4]"]),
        ({"kind": ["1", 1, "x" * 99]}, ['kind="1"', "kind=1", "kind=#3"]),
    ],
)
def test_each_value_gives_a_method(tmp_path, given, labels):
    found = variants(added(tmp_path, "mine.py", FUNCTION), given)
    assert [method.label for method in found] == [f"mine({label})" for label in labels]
    assert (
        len({method.key for method in found}) == len(set(map(repr, found.values()))) == len(found)
    )


def test_a_parameter_that_may_take_a_list_still_gets_it_whole(tmp_path):
    method, given = added(tmp_path, "mine.py", FUNCTION), {"band": [5, 45], "notch": [50, 100]}
    assert variants(method, given) == {method: given}
    with pytest.raises(InputError, match="has no values"):
        variants(method, {"width": []})


def test_a_rule_cannot_vary_what_it_reads_only_once(tmp_path):
    method = added(tmp_path, "own.smk", RULE.format("") + "    params: this.params")
    assert variants(method, {"width": [1, 2]}) == {method: {"width": [1, 2]}}
    with pytest.raises(InputError, match="only one value"):
        variants(method, {"width": {"each": [1, 2]}})


@pytest.mark.parametrize("value", ["[]", '"mitdb"', "[\n  \"our [x] data\",  # a note\n  'b',\n]"])
def test_a_declaration_is_no_part_of_the_codes_digest(tmp_path, value):
    for name, plain, declared in (
        ("mine.py", FUNCTION, f"\nDEVELOPED_ON = {value}  # so\n{FUNCTION}"),
        ("own.smk", RULE.format(""), RULE.format(f", developed_on={value}")),
    ):
        digest = added(tmp_path, name, plain).code_digest()
        assert added(tmp_path, name, declared).code_digest() == digest
        assert added(tmp_path, name, declared + "x = 1\n").code_digest() != digest
        (tmp_path / name).unlink()

"""Promise 1: a name that a script may use never goes."""

from importlib.util import find_spec

import public_names


def test_no_operator_or_property_has_gone():
    assert not public_names.released("blender") - {*public_names.of_blender()}


def test_no_flag_or_engine_has_gone():
    assert not public_names.released("command", "catalog") - {*public_names.of_command()}


def test_no_function_class_or_argument_has_gone():
    gone = public_names.released("python") - {*public_names.of_python()}
    assert not {line for line in gone if find_spec("torch") or ".training." not in line}

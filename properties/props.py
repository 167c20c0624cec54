"""`bpy.props` and the classes that hold properties, as a type checker needs to see them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NewType, ParamSpec, cast

import bpy

Property = NewType("Property", object)  # a declaration, which Blender reads at registration
_Arguments = ParamSpec("_Arguments")

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import PropertyFlagItems

    Option = PropertyFlagItems

    class Group(bpy.types.PropertyGroup):
        """Its properties are made at run time, from settings."""

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: object) -> None: ...

else:
    Group, Option = bpy.types.PropertyGroup, str


def _declaring(function: Callable[_Arguments, None]) -> Callable[_Arguments, Property]:
    """The stubs say that these return None."""
    return cast("Callable[_Arguments, Property]", function)


BoolProperty = _declaring(bpy.props.BoolProperty)
BoolVectorProperty = _declaring(bpy.props.BoolVectorProperty)
CollectionProperty = _declaring(bpy.props.CollectionProperty)
EnumProperty = _declaring(bpy.props.EnumProperty)
FloatProperty = _declaring(bpy.props.FloatProperty)
FloatVectorProperty = _declaring(bpy.props.FloatVectorProperty)
IntProperty = _declaring(bpy.props.IntProperty)
IntVectorProperty = _declaring(bpy.props.IntVectorProperty)
PointerProperty = _declaring(bpy.props.PointerProperty)
StringProperty = _declaring(bpy.props.StringProperty)

"""The base of the operators' mixins, and what operators return."""

from typing import TYPE_CHECKING, Any, Literal

import bpy

from ...properties.props import Group

OperatorResult = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]

if TYPE_CHECKING:

    class OperatorMixin(bpy.types.Operator):
        """An operator, whose properties are made at run time."""

        @property
        def properties(self) -> Group: ...  # type: ignore[override]
        def __getattr__(self, name: str) -> Any: ...

else:

    class OperatorMixin:
        pass

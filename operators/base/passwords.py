"""An operator's password, which must not outlive its call."""

from typing import Any

import bpy

from ...jobs import session


def password_property() -> Any:
    return bpy.props.StringProperty(
        name="Password",
        description="Empty lets anyone with Texloom read the message",
        subtype="PASSWORD",
        options={"SKIP_SAVE", "HIDDEN"},
    )


def take_password(operator: Any) -> str:
    """The caller's, or from a button the panel's. Blender keeps and logs what is left set."""
    is_given = operator.properties.is_property_set("password")
    from_panel = operator.options.is_invoke and not is_given
    password = session.state.password if from_panel else operator.password
    operator.properties.property_unset("password")
    return password

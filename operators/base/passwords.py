"""An operator's password, which must not outlive its call."""

from ...jobs import session
from ...properties import props
from ...properties.props import Property
from .mixin import OperatorMixin

NO_PASSWORD = "With no password, anyone with Texloom can read the mark"


def password_property() -> Property:
    return props.StringProperty(
        name="Password",
        description="Empty lets anyone with Texloom read the message",
        subtype="PASSWORD",
        options={"SKIP_SAVE", "HIDDEN"},
    )


def take_password(operator: OperatorMixin) -> str:
    """The caller's, or from a button the panel's. Blender keeps and logs what is left set."""
    is_given = operator.properties.is_property_set("password")
    from_panel = operator.options.is_invoke and not is_given
    password = session.state.password if from_panel else operator.password
    operator.properties.property_unset("password")
    return password

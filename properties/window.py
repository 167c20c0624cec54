"""What lasts as long as the window, and is never saved."""

from ..jobs.session import state
from . import props
from .props import Group


class TexloomFind(Group):
    __annotations__ = {
        "message": props.StringProperty(name="Message", description="What was read"),
        "sale": props.StringProperty(name="Sale", description="What the ledger has for it"),
    }


class TexloomWindow(Group):
    __annotations__ = {
        "password": props.StringProperty(
            name="Password",
            description="Needed to read the message again. It is not saved anywhere, so keep it",
            subtype="PASSWORD",
            options={"SKIP_SAVE"},
            get=lambda _: state.password,
            set=lambda _, typed: setattr(state, "password", typed),
        ),
        "finds": props.CollectionProperty(
            type=TexloomFind, description="The last reading's messages, named by their images"
        ),
        "trace_report": props.StringProperty(description="The page that the last trace wrote"),
        "find": props.IntProperty(name="Find", description="An image, and the message in it"),
    }

"""From a top view to the rectangle that is tiled, and second looks at just that part."""

from dataclasses import dataclass, replace
from functools import cached_property

from ...imaging.colour import luma
from ...imaging.homography import Points
from ...maps import Pixels, Reals
from ..pattern.basis import SIDE
from .cropping import best_rectangle
from .grain import with_round_grain
from .levelling import Levelling, level_part
from .plane import Plane
from .plumbing import plumbing
from .view import Region, View


@dataclass(frozen=True)
class Frame:
    colours: Pixels  # the photo. It and its two masks may each have any size
    unwanted: Pixels
    blurred: Pixels
    view: View
    plane: Plane | None
    levelling: Levelling

    @cached_property
    def rectangle(self) -> Points | None:
        """In the view."""
        masks = (self.view.of(one)[..., 0] > 0.5 for one in (self.unwanted, self.blurred))
        return best_rectangle(self.view, *masks)

    def part(self, side: int = SIDE) -> tuple[View, Pixels, Region]:
        """The view of the rectangle, its colours, and where it is clear of clutter."""
        view = self.view if self.rectangle is None else self.view.within(self.rectangle, side)
        return view, view.of(self.colours), view.seen & (view.of(self.unwanted)[..., 0] < 0.5)

    def through(self, matrix: Reals | None, view: View) -> "Frame":
        """Seen through a further homography of `view`, if there is one."""
        if matrix is None:
            return self
        return replace(self, view=View.through(matrix @ view.matrix, view.photo, SIDE))

    def rounded(self) -> "Frame":
        if self.levelling.has_lattice or self.levelling.has_courses:
            return self
        view, colours, usable = self.part()
        if (plane := with_round_grain(self.plane, luma(colours), usable)) is None:
            return self
        top = View.through(plane.top_view(view.photo), view.photo, SIDE)
        return replace(self, view=top, plane=plane)

    def levelled(self) -> "Frame":
        if self.levelling.matrix is not None:
            return self
        view, colours, _ = self.part(3 * SIDE // 2)
        levelling = level_part(luma(colours))
        if levelling.matrix is None:
            return self
        return replace(self, levelling=levelling).through(levelling.matrix, view)

    def plumbed(self) -> "Frame":
        if self.levelling.is_exact:
            return self
        view, colours, usable = self.part()
        return self.through(plumbing(luma(colours), usable), view)

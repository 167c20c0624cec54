"""The image and the result that the user is looking at."""

from bpy.types import Context, Image, Material, SpaceImageEditor, SpaceNodeEditor

from ..storage import results


def image(context: Context) -> Image | None:
    """The editor's image, or the active material's."""
    return _shown_image(context) or _material_image(active_material(context))


def source_image(context: Context) -> Image | None:
    """The active image, or for a result the photo that it was made from."""
    shown = image(context)
    material = results.material_of(shown)
    if material is not None:
        return next((source for source in results.sources_of(material).values() if source), shown)
    return shown


def result_material(context: Context) -> Material | None:
    """The Texloom material of the editor's image or of the active object, or None."""
    for material in (results.material_of(_shown_image(context)), active_material(context)):
        if results.is_result(material):
            return material
    return None


def active_material(context: Context) -> Material | None:
    obj = context.view_layer.objects.active
    return obj.active_material if obj else None


def _shown_image(context: Context) -> Image | None:
    space = context.space_data
    image = None
    if isinstance(space, SpaceImageEditor):
        image = space.image
    elif isinstance(space, SpaceNodeEditor) and space.edit_tree:
        image = getattr(space.edit_tree.nodes.active, "image", None)
    return image if image is not None and image.source != "VIEWER" else None


def _material_image(material: Material | None) -> Image | None:
    if material is None or material.node_tree is None:
        return None
    if results.is_result(material):
        return next(iter(results.images_of(material).values()), None)
    nodes = [material.node_tree.nodes.active, *material.node_tree.nodes]
    images = [node.image for node in nodes if node and node.type == "TEX_IMAGE" and node.image]
    return min(images, key=lambda image: image.colorspace_settings.is_data, default=None)

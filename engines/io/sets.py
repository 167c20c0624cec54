"""Which files make up a PBR set, and what each of them holds. Blender and the command share it."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import TexloomError
from ..roles import BASE_COLOR, ROLES
from ..wording import listed
from .files import reachable
from .naming import IMAGE_SUFFIXES, Named, lone_role, readings, sizes_in, stem_of

Family = dict[str, Named]  # by file name

_UNREAD = (".ktx", ".ktx2", ".basis", ".psd", ".psb", ".jxl", ".tx", ".uasset")
_LOSSY = (".jpg", ".jpeg", ".webp", ".dds", ".heic", ".avif")
# Wood_Coat_Color is of the wood, where Wood_Dark_Color is of another.
_LAYERS = ("coat", "sheen", "fuzz", "specular", "subsurface", "transmission", "detail", "emission")
_MAX_NAMED = 30
_IN_ORM = ("ao", "roughness", "metallic")


@dataclass(frozen=True)
class Found:
    name: str  # the material's
    files: dict[str, str]  # by role, with a packed file's channel after it: "metallic:R"
    notes: list[str]


def find_beside(path: Path) -> Found:
    """The set that a file belongs to. It has that file alone if there are no others."""
    try:
        names = [file.name for file in reachable(path.parent, 255).iterdir() if file.is_file()]
    except OSError:
        names = []
    # Some disks ignore case, and how an accent is written.
    alike = [name for name in names if _folded(name) == _folded(path.name)]
    if not alike:
        raise TexloomError(f'"{path.name}" is not a file on disk. Open one map of the set')
    found = find_set(path.name if path.name in alike else alike[0], names)
    return replace(found, name=found.name or path.absolute().parent.name or path.stem)


def find_set(picked: str, folder: Iterable[str]) -> Found:
    """Of the names in a folder, the best one for each map of the material that `picked` shows."""
    names = {n for n in folder if n.lower().endswith((*IMAGE_SUFFIXES, *_UNREAD)) and n[0] != "."}
    names.add(picked)
    families = _families(sorted(names))
    own = _likeliest(picked, families)
    family = families.get(own.family, {picked: own})

    def preference(name: str) -> tuple[object, ...]:
        named, is_lossy = family[name], name.lower().endswith(_LOSSY)
        is_other_size = sizes_in(name) != sizes_in(picked)
        order = len(named.keys), name != picked, not named.number, is_other_size, named.rank
        return not named.keys, *order, is_lossy, name

    usable = sorted((name for name in family if not name.lower().endswith(_UNREAD)), key=preference)
    number = own.number or next((family[name].number for name in usable if family[name].number), ())
    files: dict[str, str] = {}
    for name in (name for name in usable if family[name].number in (number, ())):
        for key in family[name].keys or (BASE_COLOR,):
            taken = {role_of(one) for one in files}
            taken |= {*_IN_ORM} if "orm" in taken and len(family[name].keys) > 1 else set()
            if role_of(key) not in taken:
                files[key] = name

    notes = _doubts({name: family[name] for name in files.values()})
    if left_out := _left_out(own, number, files, names, families):
        notes.append(f"Left out of the set: {listed(left_out, _MAX_NAMED)}")
    return Found(own.material, files, notes)


def keys_of(names: Sequence[str], notes: list[str]) -> list[tuple[str, ...]]:
    """For files that are given as one set. With no colour map, the first nameless one is it."""
    if len(names) == 1:
        return [(lone_role(names[0]),)]
    families = _families(names)
    named = {name: _likeliest(name, families) for name in names}
    # Rock_Roughness_Metallic holds more than the metallic map of a "Rock_Roughness".
    shared = {one.family for one in named.values()}
    stacked = {n for n, one in named.items() if _is_map_of(one.material, shared - {one.family})}
    keys = [() if name in stacked else named[name].keys for name in names]
    nameless = [n for n, name in enumerate(names) if not named[name].keys]
    if nameless and not any(role_of(key) == BASE_COLOR for some in keys for key in some):
        keys[nameless[0]] = (BASE_COLOR,)
    notes += _doubts(named)
    if len({(one.family, one.number) for one in named.values() if one.role == BASE_COLOR}) > 1:
        notes.append("The images were taken as maps of one surface. For others, run once each")
    elif unknown := [name for name, some in zip(names, keys, strict=True) if not some]:
        notes.append(
            f"Taken as further maps of one surface: {listed(unknown, _MAX_NAMED)}. "
            "For others, run once each"
        )
    return [some or ("other",) for some in keys]


def check_several(found: Found, picked: str) -> None:
    if len({*found.files.values()}) < 2:
        raise TexloomError(
            f'No other maps of "{picked}" lie beside it. Name them like Wall_Color and '
            "Wall_Normal, or use the photo alone"
        )


def no_alpha(name: str, label: str) -> str:
    return f'"{name}" has no alpha channel, and so no {label} map'


def role_of(key: str) -> str:
    return key.partition(":")[0]


def _families(names: Iterable[str]) -> dict[str, Family]:
    """Each file is in every family that its name can be read as of."""
    families: dict[str, Family] = defaultdict(dict)
    for name in names:
        for named in readings(name):
            families[named.family].setdefault(name, named)
    for key, family in families.items():
        # Letters name maps only beside an _N, or beside a map that is named in full.
        if not any(one.word == "n" or (one.keys and not one.is_letter) for one in family.values()):
            families[key] = {name: one for name, one in family.items() if not one.keys}
    # And where a letter names a map, it is no variant: T_Wood_Rough_D is no roughness.
    lettered = {name for family in families.values() for name in family if family[name].is_letter}
    return {
        key: {n: one for n, one in family.items() if not (n in lettered and one.has_variant_letter)}
        for key, family in families.items()
    }


def _likeliest(name: str, families: Mapping[str, Family]) -> Named:
    """The reading that gives the file the most maps to go with."""
    valid = [one for one in readings(name) if name in families[one.family]]
    return max(valid, key=lambda one: _count(families[one.family].values()))


def _is_map_of(stem: str, families: Collection[str]) -> bool:
    return any(one.keys and not one.is_letter and one.family in families for one in readings(stem))


def _count(members: Iterable[Named]) -> int:
    return len({one.keys or (BASE_COLOR,) for one in members})


def _doubts(used: Family) -> list[str]:
    return [
        f'"{name}" was taken as {ROLES[named.keys[0]].label}, by its last letter'
        for name, named in used.items()
        if named.is_doubtful
    ]


def _left_out(
    own: Named,
    number: tuple[str, ...],
    files: Mapping[str, str],
    names: Iterable[str],
    families: Mapping[str, Family],
) -> list[str]:
    """The material's other files, but for those that make up a set of their own."""
    family, roles, left = families[own.family], set(map(role_of, files)), []
    for name in sorted({*names} - {*files.values()}):
        if name in family:
            twins = [one for one in family.values() if one.number == family[name].number]
            is_other_set = family[name].number not in (number, ()) and _count(twins) > 1
            if not (is_other_set and {*map(role_of, family[name].keys)} <= roles):
                left.append(name)
        elif not own.family or _starts_with(name, own.family):
            other = _likeliest(name, families).family
            maps = {one.keys for one in families[other].values() if one.keys}
            is_layer = other.removeprefix(own.family) in _LAYERS
            left += [name] * (is_layer or len(maps) < 2 or (BASE_COLOR,) not in maps)
    return left


def _starts_with(name: str, family: str) -> bool:
    """Up to the end of a word, as in "bark_edge" and "BarkEdge", and not in "barker"."""
    stem = stem_of(name)
    ends = (n for n in range(1, len(stem)) if not (stem[n].islower() or stem[n].isdigit()))
    return any(Named((), stem[:end]).family == family for end in ends)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()

"""The sheet or layer of any file that best serves a purpose, as a table."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path, PurePosixPath

from planner.core.errors import InputError, UnknownFormatError
from planner.inputs.formats.archives import Member, members_of
from planner.inputs.formats.kinds import Kind, kind_of, layers_in
from planner.inputs.headings import roles_named
from planner.inputs.memo import Memo, stamp
from planner.inputs.parts import worth_adding
from planner.inputs.table import Reader, Table, pick, stacked
from planner.inputs.text import fold, quoted
from planner.language import Message, cure, doubt, msg, offering, some, some_said, together
from planner.scenario.sources import PlacesSource, TableOptions

# How well a layer suits: first what settles the choice, then what only breaks a tie.
Merit = tuple[tuple[float, ...], float]

_SAMPLE = 300
# Files that are opened to list what they hold. Others in an archive wait until they are read.
_WITH_LAYERS = (".gpkg", ".xlsx", ".xlsm", ".xls", ".ods", ".topojson", ".json", ".gpx")

_tables: Memo[Table] = Memo(6)


@dataclass(frozen=True)
class Purpose:
    """What a file is wanted for. `merit` judges a layer by a sample and its name."""

    key: Hashable
    merit: Callable[[Table, str], Merit]
    advice: Message
    # For each other kind of file that will do, a table that stands for it when layers are judged.
    stand_ins: dict[Kind, Table] = field(default_factory=dict)
    sample: int | None = _SAMPLE
    grid: bool = False
    # The setting with which several layers are read as one, if there is one.
    together: str = ""


ANY_TABLE = Purpose(
    "table", lambda table, _: ((roles_named(table.columns),), 0), msg("Save it as CSV or .xlsx.")
)


@dataclass
class Layer:
    """The one that was chosen, and all that the file has."""

    member: Member
    read: Reader
    options: TableOptions
    name: str | None = None
    names: tuple[str, ...] = ()
    notes: list[Message] = field(default_factory=list)
    # This one and others, by their names, if several are read as one.
    several: dict[str, "Layer"] = field(default_factory=dict)

    def tables(self) -> Iterator[Table]:
        if self.several:
            tables = {name: next(iter(layer.read(None))) for name, layer in self.several.items()}
            return iter([self.labelled(stacked(tables))])
        return map(self.labelled, self.read(None))

    def labelled(self, table: Table) -> Table:
        table.decimal, table.sheet, table.sheets = self.options.decimal, self.name, self.names
        table.notes += self.notes
        if table.skipped:
            rows = some_said(
                sorted(table.skipped),
                lambda row: msg("row {row:d} ({what})", row=row, what=table.skipped[row]),
            )
            table.notes.append(
                msg("Not counted as records in {file}: {rows}.", file=table.file, rows=rows)
            )
        return table


def reading_key(path: Path, how: TableOptions) -> Hashable:
    return stamp(path), how.sheet, how.encoding, how.decimal, how.header_row, _together(how)


def _together(how: TableOptions) -> tuple[str, ...]:
    return how.layers if isinstance(how, PlacesSource) else ()


def read_table(
    path: Path, options: TableOptions | None = None, purpose: Purpose = ANY_TABLE
) -> Table:
    how = options or TableOptions()

    def read() -> Table:
        with chosen_layer(path, how, purpose) as layer:
            return next(layer.tables())

    return _tables.get((reading_key(path, how), purpose.key), read)


@contextmanager
def chosen_layer(path: Path, options: TableOptions, purpose: Purpose) -> Iterator[Layer]:
    """The layer that `options.sheet` names, or else the one whose content suits best."""
    try:
        with members_of(path, path.name) as members, ExitStack() as stack:
            layers: dict[str, Layer] = {}
            for member in members:
                readers = cache(partial(_readers, member, path.name, options, purpose, stack))
                for key, read in _listed(member, readers, len(members) > 1).items():
                    layers[key] = Layer(member, read, options)
            # In a file of one raster, or in the one that is named, they are its bands.
            one = layers[_named(options.sheet, layers, path.name)[0]] if options.sheet else None
            one = one or (next(iter(layers.values())) if len(layers) == 1 else None)
            if _together(options) and not (one and kind_of(one.member.fetch()) == "raster"):
                yield _as_one(layers, path.name, _together(options))
            else:
                yield _chosen(layers, path.name, options.sheet, purpose)
    except UnknownFormatError as error:
        raise InputError(together([error.message, purpose.advice])) from None


def _readers(
    member: Member, name: str, options: TableOptions, purpose: Purpose, stack: ExitStack
) -> dict[str, Reader]:
    kind = kind_of(member.fetch())
    if kind in purpose.stand_ins:
        return {"": lambda _: [purpose.stand_ins[kind]]}
    if kind != "table":
        raise UnknownFormatError(
            msg("{file} is a raster, which cannot be used here.", file=name)
            if kind == "raster"
            else msg("{file} is OpenStreetMap data, which cannot be used here.", file=name)
        )
    if layers := layers_in(member.fetch(), name, options, purpose.grid, stack):
        return layers
    raise UnknownFormatError(msg("{file} has no sheets or layers.", file=name))


def _listed(
    member: Member, readers: Callable[[], dict[str, Reader]], several: bool
) -> dict[str, Reader]:
    """Among several files, a layer goes by its file's name, and its own if it has company."""
    if not several:
        return readers()
    with suppress(InputError):
        if member.name.lower().endswith(_WITH_LAYERS) and len(readers()) > 1:
            return {f"{member.name}/{key}": read for key, read in readers().items()}
    return {member.name: lambda most: next(iter(readers().values()))(most)}


def _chosen(layers: dict[str, Layer], file: str, wanted: str | None, purpose: Purpose) -> Layer:
    names = options = [name for name in layers if name]
    if wanted:
        options = _named(wanted, layers, file)
    merits = {name: _merit(layers[name], name, purpose) for name in options if len(options) > 1}
    name = max(merits, key=merits.__getitem__) if merits else next(iter(options), "")
    layer = layers[name]
    layer.name, layer.names = name or None, tuple(names)
    if merits:
        others = [other for other in merits if other != name]
        rivals = [other for other in others if merits[other][0] == merits[name][0]]
        passed_over = some([quoted(other, 80) for other in rivals or others], 3)
        about = {"layer": quoted(name, 80), "file": file, "others": passed_over}
        tie = msg(
            "{layer} was read from {file}, not {others}, which would do as well. If that is "
            "wrong, name the sheet or layer.",
            **about,
        )
        alike = worth_adding([each for each in merits if merits[each] == merits[name]])
        if purpose.together and len(alike) > 1:
            tie = offering(tie, reading_together(purpose.together, alike))
        layer.notes.append(
            doubt(tie) if rivals else msg("{layer} was read from {file}, not {others}.", **about)
        )
    elif len(names) > 1:
        layer.notes.append(
            msg("{layer} was read from {file}, as asked.", layer=quoted(name, 80), file=file)
        )
    return layer


def reading_together(key: str, names: list[str]) -> Message:
    words = msg("read {layers} together", layers=some([quoted(name) for name in names], 3))
    return cure(words, {key: list(map(str, names))})


def _as_one(layers: dict[str, Layer], file: str, wanted: tuple[str, ...]) -> Layer:
    several = {name: layers[name] for each in wanted for name in _named(each, layers, file)}
    listed = some([quoted(name, 80) for name in several], 12)
    note = msg("Read together from {file}: {layers}.", file=file, layers=listed)
    return replace(next(iter(several.values())), names=(*layers,), notes=[note], several=several)


def _named(wanted: str, layers: dict[str, Layer], file: str) -> list[str]:
    """The layers that go by this name, with or without their file, its folder and its ending."""

    def spellings(name: str) -> set[str]:
        member = PurePosixPath(layers[name].member.name)
        return set(
            map(fold, (name, name.rpartition("/")[2], str(member), member.name, member.stem))
        )

    if wanted in layers:
        return [name for name in layers if name == wanted]
    if found := [name for name in layers if fold(wanted) in spellings(name) - {""}]:
        return found
    if "" in layers:
        raise InputError(
            msg("{file} has no sheets or layers: remove the sheet setting.", file=file)
        )
    return [pick(wanted, tuple(layers), file, is_layer=True)]


def _merit(layer: Layer, name: str, purpose: Purpose) -> Merit:
    with suppress(InputError):
        for table in layer.read(purpose.sample):
            if len(table):
                return purpose.merit(table, fold(name))
    return (), 0

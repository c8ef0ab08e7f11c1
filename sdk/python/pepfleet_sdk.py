"""All that a pepfleet plugin in Python imports. It needs only grpcio and protobuf.

Copy this file beside your plugin, describe the plugin with a Plugin, and call serve last:

    from pepfleet_sdk import Plugin, serve

    def cut(sequence: str) -> list[int]:
        return [i for i in range(1, len(sequence)) if sequence[i - 1] == "K"]

    serve(Plugin(name="after-k", version="1.0.0", enzyme=cut))

Functions are never called concurrently: pepfleet starts more processes for more cores. They must give the
same answer whenever they are asked, since a task may run twice and on any machine. Raise Failure to fail
the job with a message of your own, and call warn to tell the user something and go on.
"""

from __future__ import annotations

import itertools
import math
import operator
import os
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent import futures
from dataclasses import dataclass
from typing import Any, Generic, Optional, TypeVar, Union

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory  # type: ignore

# A value of a column. None is a missing one.
Value = Union[float, str, None]
# A row has a value for each column. None leaves them all empty.
Row = Optional[Sequence[Value]]

T = TypeVar("T", str, int, float, bool)


class Failure(Exception):
    """Fails the job, and is shown to the user with the plugin's name."""


class Option(Generic[T]):
    """A setting from --plugin-option. Its value has the type of its default, and is set before any function is called."""

    def __init__(self, name: str, default: T, usage: str = "") -> None:
        self.name = name
        self.usage = usage
        self.value: T = default

    def set(self, text: str) -> None:
        booleans = {"true": True, "1": True, "false": False, "0": False}
        parse: Any = booleans.__getitem__ if isinstance(self.value, bool) else type(self.value)
        try:
            self.value = parse(text)
        except (KeyError, ValueError):
            raise Failure(f"option {self.name}: {text[:80]!r} is no {type(self.value).__name__}") from None


@dataclass(frozen=True)
class Wants:
    """What a plugin must know beside a sequence. Peptides that differ only in the rest are scored once."""

    protein: bool = False  # For an enzyme. The others are for a peptide scorer.
    peptidoform: bool = False
    charge: bool = False
    missed: bool = False
    flank: int = 0  # Residues on each side, up to 1000.


@dataclass
class Modification:
    """One that a protein is known to carry."""

    position: int  # 1 is sequence[0]. 0 is the protein's N-terminus, and len(sequence) + 1 its C-terminus.
    name: str
    mass: float  # Monoisotopic, in Da.
    variable: bool  # Only some copies of the protein carry it.


@dataclass
class Protein:
    """One chain of a protein, between stop signs. It has only the sequence unless the plugin wants the protein."""

    sequence: str
    name: str = ""
    accession: str = ""
    description: str = ""
    offset: int = 0  # The letters of the protein before the sequence.
    modifications: Sequence[Modification] = ()


@dataclass
class Site:
    """The bond between sequence[:position] and sequence[position:]."""

    position: int
    probability: float = 1.0  # With 0, the bond is no site.
    n_scar: str = ""  # What the cut leaves on the new N-terminus: one of the plugin's scars.
    c_scar: str = ""


@dataclass
class Precursor:
    """A peptide to be scored. Apart from the sequence, it has only what the scorer wants."""

    sequence: str
    peptidoform: str = ""  # In ProForma, without the charge.
    charge: int = 0
    missed: int = 0
    before: str = ""  # The flanks are shorter near the protein's ends, and empty if it is not known.
    after: str = ""


@dataclass
class Feature:
    """A signal of the run that is being quantified. The mass is neutral, and an unknown charge is 0."""

    charge: int
    mass: float
    time_min: float
    mobility: float | None


@dataclass
class PairPeptide(Feature):
    """An identified peptide, as it is expected in the feature's run."""

    sequence: str
    peptidoform: str
    protein: str


@dataclass
class Pair:
    """A peptide and a feature within its window. Errors are the feature's value less the expected one."""

    peptide: PairPeptide
    feature: Feature
    mass_error_ppm: float
    time_error_min: float
    time_error_sd: float  # In standard deviations of the retention-time model.
    mobility_error: float | None
    peptide_intensity: float
    feature_intensity: float


@dataclass
class Grid:
    """The table of a whole grid search. Each column has a value for every cell, and a missing number is NaN."""

    command: str  # "compare" or "transfer".
    cells: int
    numbers: dict[str, list[float]]
    texts: dict[str, list[str]]


@dataclass
class Plugin:
    """A plugin needs a name, a version that changes whenever an answer does, and at least one function."""

    name: str
    version: str
    summary: str = ""
    options: Sequence[Option[Any]] = ()
    # init checks the options. load does the slow part of the start, and runs only in a process that will get work.
    init: Callable[[], None] | None = None
    load: Callable[[], None] | None = None
    load_seconds: int = 0
    wants: Wants = Wants()

    # An enzyme gives ascending positions from 1 to len(sequence) - 1, or else sites.
    enzyme: Callable[[str], Iterable[int]] | None = None
    cut_protein: Callable[[Protein], Iterable[Site]] | None = None
    scars: Sequence[str] = ()  # As --fixed-mod names them.

    # A peptide scorer gives a row for each precursor. No two of those are the same.
    score_peptides: Callable[[list[Precursor]], Iterable[Row]] | None = None
    columns: Sequence[str] = ()
    text_columns: Sequence[str] = ()  # Those of the columns that hold text.

    # A match scorer gives a number for each pair, and an objective for each cell. The highest wins, and None cannot.
    score_matches: Callable[[list[Pair]], Iterable[float | None]] | None = None
    score_grid: Callable[[Grid], Iterable[float | None]] | None = None

    # With 0, each of these is left to pepfleet.
    best_batch: int = 0
    largest_batch: int = 0
    processes: int = 0  # The most that one worker should run.
    digits: int = 0  # Scores and probabilities are rounded to so many digits after the point.


_MAX_WARNINGS = 10
_warnings: list[str] = []


def warn(message: str) -> None:
    """Shows the user a warning, once however often it is given. The job goes on."""
    if len(_warnings) < _MAX_WARNINGS and message[:500] not in _warnings:
        _warnings.append(message[:500])


def serve(plugin: Plugin) -> None:
    """Answers pepfleet until it is done with the plugin."""
    if os.environ.get("PEPFLEET_PLUGIN") != "protocol":
        print(f"{plugin.name} {plugin.version} is a plugin for pepfleet. Try: pepfleet plugins check {sys.argv[0]}", file=sys.stderr)
        sys.exit(2)
    server = grpc.server(
        futures.ThreadPoolExecutor(max_workers=1), handlers=_Server(plugin).handlers(), options=[("grpc.max_receive_message_length", -1)]
    )
    if os.name == "nt":
        address = f"tcp|127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    else:
        socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
        server.add_insecure_port("unix:" + socket)
        address = "unix|" + socket
    server.start()
    # The newline ends whatever a library has printed so far.
    print(f"\n1|1|{address}|grpc", flush=True)
    sys.stdin.read()  # Standard input closes when pepfleet ends, even if it is killed.
    os._exit(0)


# What follows is the protocol. A plugin needs none of it.

_PACKAGE = "pepfleet.plugin.v1"
_REVISION = 1

# These are the messages of plugin.proto. The fields of each are numbered from 1, and "*" marks a repeated one.
# A map is sent as a list of entries.
_MESSAGES = {
    "DescribeRequest": "revision:uint32",
    "Description": "name:string version:string summary:string options:*Option enzyme:bool columns:*string match_scorer:bool "
    "objective:bool wants:Wants text_columns:*string scars:*string digits:uint32 best_batch:uint32 largest_batch:uint32 "
    "processes:uint32 loads:bool load_seconds:uint32",
    "Wants": "protein:bool peptidoform:bool charge:bool missed:bool flank:uint32 pair:bool",
    "Option": "name:string default_value:string usage:string",
    "ConfigureRequest": "options:*OptionsEntry",
    "OptionsEntry": "key:string value:string",
    "ConfigureResponse": "",
    "LoadRequest": "",
    "LoadResponse": "",
    "CutRequest": "residues:bytes lengths:*uint32 proteins:*Protein",
    "Protein": "name:string accession:string description:string offset:uint32 modifications:*Modification",
    "Modification": "position:uint32 name:string mass:double variable:bool",
    "CutResponse": "counts:*uint32 positions:*int32 probabilities:*double n_scars:*uint32 c_scars:*uint32 warnings:*string",
    "PeptideBatch": "residues:bytes lengths:*uint32 before:bytes after:bytes missed:*uint32 peptidoforms:*string charges:*int32 "
    "flanks_before:*string flanks_after:*string",
    "MatchBatch": "mass_error_ppm:*double time_error_min:*double time_error_sd:*double mobility_error:*double "
    "peptide_intensity:*double feature_intensity:*double peptides:*MatchPeptide features:*MatchFeature",
    "MatchPeptide": "sequence:string peptidoform:string protein:string charge:int32 mass:double time:double mobility:double",
    "MatchFeature": "charge:int32 mass:double time:double mobility:double",
    "Grid": "command:string cells:uint32 columns:*GridColumn",
    "GridColumn": "name:string numbers:*double texts:*string",
    "Scores": "values:*double declined:*uint32 texts:*string missing:*uint32 warnings:*string",
}

# The classes of messages are made at run time, so a type checker cannot know their fields.
_Message = Any


def _message_classes() -> dict[str, Any]:
    """Makes the classes that protoc would generate."""
    kinds = descriptor_pb2.FieldDescriptorProto
    file = descriptor_pb2.FileDescriptorProto(name="plugin.proto", package=_PACKAGE, syntax="proto3")
    for name, fields in _MESSAGES.items():
        message = file.message_type.add(name=name)
        for number, text in enumerate(fields.split(), 1):
            field_name, kind = text.replace("*", "").split(":")
            field = message.field.add(name=field_name, number=number, label=kinds.LABEL_REPEATED if "*" in text else kinds.LABEL_OPTIONAL)
            if kind in _MESSAGES:
                field.type = kinds.TYPE_MESSAGE
                field.type_name = f".{_PACKAGE}.{kind}"
            else:
                field.type = kinds.Type.Value("TYPE_" + kind.upper())
    pool = descriptor_pool.DescriptorPool()
    pool.AddSerializedFile(file.SerializeToString())
    # protobuf 4.22 replaced the factory by a function.
    factory: Any = message_factory
    class_of = getattr(factory, "GetMessageClass", None) or factory.MessageFactory(pool).GetPrototype
    return {name: class_of(pool.FindMessageTypeByName(f"{_PACKAGE}.{name}")) for name in _MESSAGES}


_classes = _message_classes()


class _Server:
    """Turns batches into calls of a plugin's functions. pepfleet checks the answers."""

    def __init__(self, plugin: Plugin) -> None:
        self.plugin = plugin
        self.loaded = False

    def handlers(self) -> list[Any]:
        services = {
            "Plugin": {
                "Describe": _method(self.describe, "DescribeRequest"),
                "Configure": _method(self.configure, "ConfigureRequest"),
                "Cut": _method(self.cut, "CutRequest"),
                "ScorePeptides": _method(self.score_peptides, "PeptideBatch"),
                "ScoreMatches": _method(self.score_matches, "MatchBatch"),
            },
            "Extension": {"Load": _method(self.load, "LoadRequest"), "ScoreGrid": _method(self.score_grid, "Grid")},
        }
        return [grpc.method_handlers_generic_handler(f"{_PACKAGE}.{name}", methods) for name, methods in services.items()]

    def describe(self, request: _Message) -> _Message:
        p = self.plugin
        if request.revision < _REVISION:
            raise Failure("it needs a newer pepfleet")
        if (p.score_peptides is None) != (not p.columns):
            raise Failure("score_peptides and its columns go together")
        return _classes["Description"](
            name=p.name,
            version=p.version,
            summary=p.summary,
            options=[_classes["Option"](name=o.name, default_value=str(o.value), usage=o.usage) for o in p.options],
            enzyme=p.enzyme is not None or p.cut_protein is not None,
            columns=p.columns,
            match_scorer=p.score_matches is not None,
            objective=p.score_grid is not None,
            wants=_classes["Wants"](pair=True, **vars(p.wants)),
            text_columns=p.text_columns,
            scars=p.scars,
            digits=p.digits,
            best_batch=p.best_batch,
            largest_batch=p.largest_batch,
            processes=p.processes,
            loads=p.load is not None,
            load_seconds=math.ceil(p.load_seconds),
        )

    def configure(self, request: _Message) -> _Message:
        options = {option.name: option for option in self.plugin.options}
        for entry in request.options:
            if entry.key not in options:
                raise Failure(f"there is no option {entry.key}")
            options[entry.key].set(entry.value)
        if self.plugin.init is not None:
            self.plugin.init()
        return _classes["ConfigureResponse"]()

    def load(self, request: _Message) -> _Message:
        if self.plugin.load is not None and not self.loaded:
            self.plugin.load()
            self.loaded = True
        return _classes["LoadResponse"]()

    def cut(self, request: _Message) -> _Message:
        response = _classes["CutResponse"]()
        for sequence, described in itertools.zip_longest(_sequences(request), request.proteins):
            before = len(response.positions)
            if self.plugin.cut_protein is not None:
                self.add_sites(response, self.plugin.cut_protein(_protein(sequence, described)))
            elif self.plugin.enzyme is not None:
                response.positions.extend(map(operator.index, self.plugin.enzyme(sequence)))
            response.counts.append(len(response.positions) - before)
        return _with_warnings(response)

    def add_sites(self, response: _Message, sites: Iterable[Site]) -> None:
        scars = ["", *self.plugin.scars]
        for site in sites:
            if site.probability == 0:
                continue
            for scar in (site.n_scar, site.c_scar):
                if scar not in scars:
                    raise Failure(f"the scar {scar!r} is not among its scars")
            response.positions.append(operator.index(site.position))
            response.probabilities.append(_number(site.probability, "probability"))
            response.n_scars.append(scars.index(site.n_scar))
            response.c_scars.append(scars.index(site.c_scar))

    def score_peptides(self, batch: _Message) -> _Message:
        assert self.plugin.score_peptides is not None
        precursors = [Precursor(sequence) for sequence in _sequences(batch)]
        wanted = {
            "peptidoform": batch.peptidoforms,
            "charge": batch.charges,
            "missed": batch.missed,
            "before": batch.flanks_before,
            "after": batch.flanks_after,
        }
        for name, values in wanted.items():
            for precursor, value in zip(precursors, values):
                setattr(precursor, name, value)
        return _scores(self.plugin.score_peptides(precursors), len(batch.lengths), self.plugin.columns, self.plugin.text_columns)

    def score_matches(self, batch: _Message) -> _Message:
        assert self.plugin.score_matches is not None
        pairs = [
            Pair(
                PairPeptide(p.charge, p.mass, p.time, _known(p.mobility), p.sequence, p.peptidoform, p.protein),
                Feature(f.charge, f.mass, f.time, _known(f.mobility)),
                batch.mass_error_ppm[i],
                batch.time_error_min[i],
                batch.time_error_sd[i],
                _known(batch.mobility_error[i]),
                batch.peptide_intensity[i],
                batch.feature_intensity[i],
            )
            for i, (p, f) in enumerate(zip(batch.peptides, batch.features))
        ]
        return _scores(([score] for score in self.plugin.score_matches(pairs)), len(batch.peptides), ["score"], [])

    def score_grid(self, table: _Message) -> _Message:
        assert self.plugin.score_grid is not None
        numbers = {column.name: list(column.numbers) for column in table.columns if not column.texts}
        texts = {column.name: list(column.texts) for column in table.columns if column.texts}
        grid = Grid(table.command, table.cells, numbers, texts)
        return _scores(([score] for score in self.plugin.score_grid(grid)), table.cells, ["score"], [])


def _method(answer: Callable[[_Message], _Message], request_name: str) -> Any:
    """Makes a gRPC method, in which any exception fails the job with its message."""

    def handle(request: _Message, context: Any) -> _Message:
        try:
            return answer(request)
        except Failure as failure:
            message = str(failure)
        except (Exception, SystemExit) as error:
            traceback.print_exc()
            message = f"{type(error).__name__}: {error}"
        context.abort(grpc.StatusCode.ABORTED, message[:1000])

    return grpc.unary_unary_rpc_method_handler(handle, _classes[request_name].FromString, lambda response: response.SerializeToString())


def _sequences(batch: _Message) -> Iterator[str]:
    residues = batch.residues.decode("ascii")
    start = 0
    for length in batch.lengths:
        yield residues[start:start + length]
        start += length


def _protein(sequence: str, p: _Message) -> Protein:
    if p is None:
        return Protein(sequence)
    modifications = [Modification(m.position, m.name, m.mass, m.variable) for m in p.modifications]
    return Protein(sequence, p.name, p.accession, p.description, p.offset, modifications)


def _known(x: float) -> float | None:
    return None if math.isnan(x) else x


def _number(value: Any, column: str) -> float:
    """Takes anything that is a number, such as those of NumPy, but no text that looks like one."""
    if isinstance(value, (str, bytes)) or not hasattr(value, "__float__"):
        raise Failure(f"in the column {column}, {value!r:.80} stands where a number is due")
    return float(value)


def _scores(rows: Iterable[Row], items: int, columns: Sequence[str], text_columns: Sequence[str]) -> _Message:
    """Lays rows out as the protocol has them. It checks their shape, which pepfleet could not tell from that layout."""
    all_rows = [[None] * len(columns) if row is None else row for row in rows]
    if len(all_rows) != items:
        raise Failure(f"the count is wrong: {len(all_rows)} rows for {items} items")
    numbers: list[float] = []
    texts: list[str] = []
    missing: list[int] = []
    for row in all_rows:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) != len(columns):
            raise Failure(f"the count is wrong: the row {row!r:.80} must be a list with a value for each of {len(columns)} columns")
        for column, value in zip(columns, row):
            if column not in text_columns:
                if value is None:
                    missing.append(len(numbers))
                numbers.append(0 if value is None else _number(value, column))
            elif value is None or isinstance(value, str):
                texts.append(value or "")
            else:
                raise Failure(f"in the column {column}, {value!r:.80} stands where text is due")
    return _with_warnings(_classes["Scores"](values=numbers, texts=texts, missing=missing))


def _with_warnings(response: _Message) -> _Message:
    response.warnings.extend(_warnings)
    _warnings.clear()
    return response

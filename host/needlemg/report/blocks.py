"""Define the blocks that a report is made of. All of a report's words are in its blocks, and none is in a renderer."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from needlemg.recording import Floats

PAGE_WIDTH = 720  # the width between the margins, in the units of a `Drawing`
LABEL_SIZE = 9  # the font size of a drawing's labels, in the units of a `Drawing`
PLOTS_ACROSS = 3


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 2


@dataclass(frozen=True)
class Paragraph:
    """Running text. A paragraph in the style "typed" was written by the user, and keeps its line breaks and spaces."""

    text: str
    style: Literal["plain", "strong", "quiet", "typed", "banner"] = "plain"


@dataclass(frozen=True)
class Facts:
    """Short values, each after its name, side by side."""

    values: dict[str, str]


@dataclass(frozen=True)
class Bullet:
    text: str
    remark: str = ""  # follows the text, in brackets


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Bullet]


@dataclass(frozen=True)
class TableColumn:
    heading: str
    width: float  # relative to the table's other columns
    align: Literal["left", "right"] = "left"


@dataclass(frozen=True)
class TableCell:
    text: str = ""
    _: KW_ONLY
    remark: str = ""  # shown under the text, in smaller grey type
    bold: bool = False
    italic: bool = False
    quiet: bool = False
    span: int = 1  # in columns
    tone: str = ""  # one of `palette.TONES`, drawn as a bar beside the text


TableRow = Sequence[TableCell]


@dataclass(frozen=True)
class TextTable:
    columns: Sequence[TableColumn]
    groups: Sequence[Sequence[TableRow]]  # the rows of a group have no rule between them, and stay on one page
    title: str = ""  # above the columns' headings, and repeated with them on each page


@dataclass(frozen=True)
class Plot:
    """A picture that Matplotlib drew, with its caption."""

    png: bytes
    aspect: float  # its height over its width
    caption: str


@dataclass(frozen=True)
class Plots:
    """Up to `PLOTS_ACROSS` plots, side by side."""

    plots: Sequence[Plot]


@dataclass(frozen=True, eq=False)
class Polyline:
    strokes: Sequence[Floats]  # each is drawn without lifting the pen, and has rows of x and y from the top left
    colour: str
    thickness: float


@dataclass(frozen=True)
class Label:
    x: float
    y: float  # the position of the text's baseline
    text: str
    colour: str
    anchor: Literal["start", "middle", "end"] = "start"


@dataclass(frozen=True)
class Drawing:
    """A vector drawing made of lines and labels, in units of which `PAGE_WIDTH` span the page."""

    width: float
    height: float
    lines: Sequence[Polyline]
    labels: Sequence[Label]


@dataclass(frozen=True)
class Drawings:
    """Drawings of one size under a caption, with as many in a row as the page's width holds."""

    caption: str
    drawings: Sequence[Drawing]


AnyBlock = Heading | Paragraph | Facts | Bullets | TextTable | Plots | Drawings


@dataclass(frozen=True)
class Section:
    """A part of the report that follows the summary, and begins on a new page."""

    kind: Literal["muscle", "appendix"]
    name: str  # follows the running head on each of its pages
    blocks: Sequence[AnyBlock]


@dataclass(frozen=True)
class Report:
    """The whole content of a report, ready to be drawn in either format."""

    title: str  # the title in the file's metadata
    running_head: Sequence[str]  # the parts of the line at the top of every page
    footer: str  # with {page} and {pages} where their numbers go
    first_page: Sequence[AnyBlock]  # what the signer must know
    continued: str  # printed on the first page only when `first_page` does not fit on it
    summary: Sequence[AnyBlock]  # follows without a break, and is printed with the first page
    sections: Sequence[Section]

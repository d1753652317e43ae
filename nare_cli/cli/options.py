"""Click options, made from the declared parameters."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import click

from ..base.columns import PARAMETERS
from ..base.errors import InputError, quoted
from ..base.expressions import evaluate, sum_or_list
from ..base.messages import Spelling
from ..base.options import BUNDLES
from ..base.parameters import Value
from .output import notes

Command = TypeVar("Command", bound=Callable[..., object])

# In a help of 80 columns, a flag wider than this stands on a line of its own, and leaves room for the text.
_FLAGS_COLUMN = 22
# Choices that take more room than this would not fit beside their flag, and go into its text.
_LONGEST_CHOICES = 50

PATH = click.Path(path_type=Path, readable=False)

format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json", "markdown", "latex"], case_sensitive=False),
    default="table",
    help="How to print the result. json is one object a line.",
)


fields_option = click.option(
    "--fields",
    metavar="LIST",
    help="With --format csv or json, print only these columns, in this order. Stored files stay whole.",
)


no_header_option = click.option("--no-header", is_flag=True, help="Leave out the header of the printed CSV.")


class Output(NamedTuple):
    """How rows are to be printed."""

    form: str
    fields: tuple[str, ...] = ()  # all columns, if there are none
    has_header: bool = True


def output_of(form: str, fields: str | None, no_header: bool) -> Output:
    """Return what --format, --fields and --no-header ask for together."""
    if form not in ("csv", "json") and (fields is not None or no_header):
        raise InputError("needs --format csv or --format json", "no_header" if fields is None else "fields")
    words = tuple(re.findall(r"[^,\s]+", fields or ""))
    if fields is not None and not words:
        raise InputError("is empty. Name columns, as in n,iterations,error", "fields")
    return Output(form, words, not no_header)


where_option = click.option(
    "--where", "conditions", multiple=True, metavar="KEY=VALUE", help="Only these rows. May be repeated."
)


best_over_option = click.option(
    "--best-over", metavar="OPTIONS", help="Keep only their best values for each problem and method."
)


median_over_option = click.option(
    "--median-over", metavar="PARAMETERS", help="Show each method's median over them, such as seed."
)


tex_option = click.option(
    "--tex/--no-tex",
    default=None,
    help="Read the caption, labels and headings as LaTeX. Default: as the config says.",
)


parameter_option = click.option(
    "--parameter",
    "parameters",
    multiple=True,
    metavar="KEY=VALUE",
    help="One of the problem's own parameters.",
)


def flag(key: str) -> str:
    key = key.removesuffix("s") if key in BUNDLES else key
    return PARAMETERS[key].flags[0] if key in PARAMETERS else "--" + key.replace("_", "-")


def _spell(name: str, value: Value) -> str:
    return f"no {flag(name)}" if value is None else flag(name) + ("" if value is True else f" {value}")


FLAGS = Spelling("use", _spell, " ")


class Subcommand(click.Command):
    """A command whose help may have its flags in sections, each a heading with flags separated by spaces.

    It also gives a note when a flag is repeated, since Click keeps only the last value.
    """

    def __init__(self, *args: Any, sections: Mapping[str, str] | None = None, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self.sections = sections or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.get_params(ctx) if isinstance(each, click.Option))
        records = {each.opts[0]: line for each in options if (line := each.get_help_record(ctx))}
        for heading, flags in self.sections.items():
            with formatter.section(heading):
                formatter.write_dl([records.pop(name) for name in flags.split()], col_max=_FLAGS_COLUMN)
        with formatter.section("Other options" if self.sections else "Options"):
            formatter.write_dl(list(records.values()), col_max=_FLAGS_COLUMN)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:
            values, _, order = self.make_parser(ctx).parse_args(list(args))
            for option, count in Counter(order).items():
                if count > 1 and isinstance(option, click.Option) and not (option.multiple or option.is_flag):
                    last = quoted(values[option.name or ""])
                    notes([f"{option.opts[0]} is given {count} times, and only the last, {last}, counts."])
        return super().parse_args(ctx, args)


def pairs(key: str, assignments: Iterable[str], same: Callable[[str], str] = str.strip) -> dict[str, str]:
    """The values of a repeatable KEY=VALUE flag. Of one key, the last wins, with a note."""
    found: dict[str, str] = {}
    for assignment in assignments:
        word, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"{quoted(assignment)}: write it as key=value", key)
        if same(word) in found:
            notes([f"{flag(key)} gives {same(word)} more than once, and only the last value counts."])
        found[same(word)] = text
    return found


def parameter_options(*names: str) -> Callable[[Command], Command]:
    """Return a decorator that adds a flag for each parameter.

    Values arrive as text, or None if not given; the library parses and checks them.
    """

    def decorate(command: Command) -> Command:
        for name in reversed(names):
            parameter = PARAMETERS[name]
            text = parameter.help
            if parameter.kind == "switch":
                option = click.option(*parameter.flags, name, is_flag=True, help=text)
            else:
                if parameter.kind == "real" and parameter.bounds:
                    text += f" Range: {parameter.bounds}."
                text += f" Default: {parameter.default}." if parameter.default is not None else ""
                metavar = "|".join(parameter.choices) or parameter.metavar
                metavar += "|FILE.py:NAME" if parameter.takes_code else ""
                if len(metavar) > _LONGEST_CHOICES:
                    text = f"{text} Names: {', '.join(parameter.choices)}."
                    metavar = "NAME|FILE.py:NAME" if parameter.takes_code else "NAME"
                option = click.option(*parameter.flags, name, metavar=metavar, help=text)
            command = option(command)
        return command

    return decorate


def all_numbers(lists: Iterable[str], key: str, may_be_infinite: bool = False) -> list[float]:
    """Return the numbers of a flag that takes a LIST, and may be repeated."""
    values = [float(x) for text in lists for x in numbers_in(text, key, may_be_infinite)]
    require_few(len(values), key)
    return values


def require_few(count: int, key: str) -> None:
    from ..experiments.planning.ranges import MAX_CASES

    if count > MAX_CASES:
        raise InputError(f"has more than the limit of {MAX_CASES} values", key)


def numbers_in(text: str, key: str, may_be_infinite: bool = False) -> list[float]:
    """Return the numbers of a LIST: values or ranges, separated by commas."""
    from ..experiments.planning import ranges

    values = []
    try:
        _check_commas(text)
        for item in text.strip("[] ").split(","):
            if re.search(r"[\d.]\s+[-+−][\d.]", item):
                raise InputError(sum_or_list(item))
            if may_be_infinite and item.strip().lower() in ("inf", "infinity"):
                values.append(math.inf)
            else:
                parts = ranges.from_text(item)
                values += ranges.expand(parts, {}) if parts else [evaluate(item)]
    except InputError as error:
        raise InputError(error.reason, key) from None
    return values


def _check_commas(text: str) -> None:
    """Refuse a comma that looks like a decimal one, or that may group thousands.

    Several commas make a list, unless some have a space after them, and so seem to be the true separators.
    """
    may_be_decimal = text.count(",") == 1 or re.search(r",\s", text)
    comma = re.search(r"(?<![\d.])0,(?!1(?!\d))\d+(?![\d.eEdD/])", text)  # 0,1 is two values
    if comma and may_be_decimal:
        raise InputError(f"{comma[0]!r} looks like a decimal comma. Write a point; commas separate values")
    grouped = re.search(r"\d+,0\d\d(?!\d)", text)
    if may_be_decimal and not grouped:
        grouped = re.search(r"(?<![\d.eE])[1-9]\d{0,2},\d{3}(?![\d.eE])", text)
    if grouped:
        raise InputError(
            f"{grouped[0]!r} may be one number or two. For one, leave the comma out; for two, put a space "
            f"after it"
        )

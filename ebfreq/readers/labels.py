"""What names say: which mean time or a row number, and in which unit."""

import re
import unicodedata

from ebfreq.readers.recording import HERTZ, PER_YEAR

# Each unit of time, as its length in the base unit and the base unit's frequency unit.
TIME_UNITS = {
    spelling: unit
    for spellings, unit in {
        "ps picosecond picoseconds": (1e-12, HERTZ),
        "ns nsec nanos nanosecond nanoseconds": (1e-9, HERTZ),
        "us μs usec μsec micros microsecond microseconds": (1e-6, HERTZ),
        "ms msec millis millisecond milliseconds": (1e-3, HERTZ),
        "s sec secs second seconds sek sekunden": (1.0, HERTZ),
        "min mins minute minutes": (60.0, HERTZ),
        "h hr hrs hour hours": (3600.0, HERTZ),
        "d day days jd mjd bjd": (86400.0, HERTZ),
        "week weeks": (604800.0, HERTZ),
        "month months": (1 / 12, PER_YEAR),
        "yr yrs year years": (1.0, PER_YEAR),
    }.items()
    for spelling in spellings.split()
}
_TIME_WORD = re.compile(
    r"time|times|timestamps?|datetime|date|epoch|elapsed|zeit|datum|temps|tiempo|tempo|tijd|tid"
    r"|czas|время|时间|時間|tout|tvec"
)
_COUNTER = re.compile(r"(sample|row|record|frame)s?(no|number|index|id)?|index|idx|id|no|[nik]|seq")
_OTHER_UNIT = re.compile(
    r"[pnuμmckM]?(V|A|W|g|m|T|N|Pa|Hz|rad|bar)(/s\^?2?)?|(?i:volts?|amps?|counts?|dB\w?|deg ?\w?)"
    r"|°[CF]?|%|K|ft|ppm|a\.u\.|[(\[].*[)\]]"
)


def words(label: str) -> list[str]:
    """Split a label into lower-case words, at punctuation and at inner capitals."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", label))
    return re.findall(r"[^\W_]+", spaced.lower())


def without_unit(label: str) -> str:
    """Drop a trailing unit in brackets."""
    return re.sub(r"\s*[(\[][^(\[]*[)\]]\s*$", "", label)


def time_unit(label: str) -> tuple[float, str] | None:
    """The unit that a label such as "Time (ms)" names, as a scale and a frequency unit."""
    if re.search(r"\w:\w", label):  # "hh:mm:ss" is a format
        return None
    return next((TIME_UNITS[word] for word in words(label)[::-1] if word in TIME_UNITS), None)


def says_time(label: str) -> bool:
    """Whether the label can only mean the time axis, as "Time (s)" or "timestamp_ms" do."""
    rest = [word for word in words(without_unit(label)) if word not in TIME_UNITS]
    return bool(rest) and all(_TIME_WORD.fullmatch(word) or word == "stamp" for word in rest)


def suggests_time(label: str) -> bool:
    """Whether the label means time if its values rise, as "t", "seconds" or "GPS time" do."""
    parts = words(without_unit(label))
    if any(_TIME_WORD.fullmatch(word) for word in parts):
        return True
    return bool(parts) and all(word in ("t", "ts") or word in TIME_UNITS for word in parts)


def suggests_counter(label: str) -> bool:
    """Whether the label means a row number if its values rise."""
    return not words(label) or bool(_COUNTER.fullmatch("".join(words(label))))


def is_unit(label: str) -> bool:
    """Whether a cell could belong to a row of units."""
    label = unicodedata.normalize("NFKC", label)
    return label.lower() in TIME_UNITS or bool(_OTHER_UNIT.fullmatch(label))

"""The words at the head of the packets of a core with `hardware.sideband = "in-band"`."""

from dataclasses import dataclass

LINKS = ("uci", "dci", "pbch", "sci2")


def _padded(word: int, size: int, beat_bytes: int) -> bytes:
    return word.to_bytes(-(-size // beat_bytes) * beat_bytes, "little")


def _word(packet: bytes, size: int) -> int:
    if len(packet) < size:
        raise ValueError(f"the packet has {len(packet)} bytes, but its word alone takes {size}")
    return int.from_bytes(packet[:size], "little")


def _check(**fields: tuple[int, int]) -> None:
    for name, (value, bits) in fields.items():
        if not 0 <= value < 1 << bits:
            raise ValueError(f"{name} is {value}, but must be from 0 to {(1 << bits) - 1}")


@dataclass(frozen=True)
class Request:
    """What an input packet asks for: an NR core takes a `link`, and a core with slots a `slot`.

    >>> Request("dci", a=40, e=108, rnti=0x4601).pack().hex(" ")
    '01 01 46 00 28 00 6c 00'
    """

    link: str | None = None
    a: int = 0
    e: int = 0
    rnti: int = 0
    no_retry: bool = False
    any_rnti: bool = False
    retry_list: int = 0
    """The retry's list size: a power of two, or 0 for the core's own."""
    slot: int = 0

    @property
    def word(self) -> int:
        """The request as a number, which is also the value of `s_axis_tuser`."""
        _check(a=(self.a, 16), e=(self.e, 16), rnti=(self.rnti, 16), slot=(self.slot, 8))
        if self.link is not None and (self.link not in LINKS or self.slot):
            raise ValueError(f"link must be one of {', '.join(LINKS)}, and comes without a slot")
        if self.retry_list not in (0, 2, 4, 8, 16, 32, 64, 128):
            raise ValueError(f"retry_list is {self.retry_list}, not 0 or a power of two to 128")
        first = self.slot if self.link is None else LINKS.index(self.link)
        level = max(int(self.retry_list).bit_length() - 1, 0)
        flags = bool(self.no_retry) | bool(self.any_rnti) << 1 | level << 2
        fields = [(first, 0), (self.rnti, 8), (flags, 24), (self.a, 32), (self.e, 48)]
        return sum(int(value) << place for value, place in fields)

    def pack(self, beat_bytes: int = 1) -> bytes:
        """The head of the packet, padded to whole beats of the core's input."""
        return _padded(self.word, 8, beat_bytes)

    @classmethod
    def unpack(cls, packet: bytes) -> "Request":
        """Reads the head of a `packet`. A request with A=0 is taken to be for a core with slots."""
        word = _word(packet, 8)
        a, e, rnti = (word >> place & 0xFFFF for place in (32, 48, 8))
        link, slot = (LINKS[word & 3], 0) if a else (None, word & 0xFF)
        no_retry, any_rnti = (bool(word >> place & 1) for place in (24, 25))
        return cls(link, a, e, rnti, no_retry, any_rnti, 1 << (word >> 26 & 7) & ~1, slot)


@dataclass(frozen=True)
class Status:
    """What an output packet says of its block. A field that the core does not have is 0."""

    crc_ok: bool = False
    retried: bool = False
    framing_error: bool = False
    code_error: bool = False
    """The code is forbidden, or the slot is empty."""
    quality: int = 0
    rnti: int = 0
    """The RNTI with which the block has passed its CRC."""

    @property
    def word(self) -> int:
        """The status as a number, which is also the value of `m_axis_tuser`."""
        _check(quality=(self.quality, 8), rnti=(self.rnti, 16))
        flags = [self.crc_ok, self.retried, self.framing_error, self.code_error]
        low = sum(bool(flag) << place for place, flag in enumerate(flags))
        return low | int(self.quality) << 8 | int(self.rnti) << 16

    def pack(self, beat_bytes: int = 1) -> bytes:
        """The head of the packet, padded to whole beats of the core's output."""
        return _padded(self.word, 4, beat_bytes)

    @classmethod
    def unpack(cls, packet: bytes) -> "Status":
        """Reads the head of a `packet`."""
        word = _word(packet, 4)
        crc_ok, retried, framing_error, code_error = (bool(word >> bit & 1) for bit in range(4))
        return cls(crc_ok, retried, framing_error, code_error, word >> 8 & 0xFF, word >> 16)

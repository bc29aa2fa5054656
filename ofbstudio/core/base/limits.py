"""The sizes that we accept. Each is checked before anything of that size is allocated."""

from ofbstudio.core.base.errors import InputError

# A double holds every integer of 53 bits.
MIN_BITS, MAX_BITS = 2, 53
MAX_CHANNELS = 65_536
MAX_TAPS = 1_048_576
# Values in one array that is read, built or written as a whole: 256 MiB if complex.
MAX_VALUES = 16_777_216
# A file on disk, and what a compressed one unpacks to.
MAX_FILE_BYTES = 512 * 2**20
# Entries of the reconstruction equations, on the free and on the modulated path.
MAX_FREE_SYSTEM = 16_777_216
MAX_MODULATED_SYSTEM = 50_000_000
# The free path's invertibility test is an eigenvalue problem of about this order.
MAX_FREE_TAPS = 4096


def require_at_most(value: int, limit: int, what: str, advice: str, option: str = "") -> None:
    if value > limit:
        raise InputError(
            f"{what} is {value:,}, above the limit of {limit:,}. {advice}", option=option
        )

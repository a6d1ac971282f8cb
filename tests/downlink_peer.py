"""Prints downlink blocks that py3gpp encodes, as lines of: link k e rnti payload coded.

py3gpp has neither puncturing nor shortening, and takes N as given, so these cases repeat. It has no
DCI chain either: the leading ones are added here, as TS 38.212 clause 7.3.2 says.
"""

import numpy as np
from py3gpp import nrCRCEncode, nrPolarEncode, nrRateMatchPolar

generator = np.random.default_rng(1)
for link, k, e, rnti, log_n in [
    ("pbch", 32, 864, 0, 9),
    ("pbch", 32, 1386, 0, 9),
    ("pbch", 32, 1782, 0, 9),
    ("dci", 12, 128, 0xFFFF, 7),
    ("dci", 39, 272, 0x1234, 8),
    ("dci", 64, 864, 1, 9),
    ("dci", 140, 1728, 0x8000, 9),
]:
    payload = generator.integers(0, 2, k)
    ones = 24 if link == "dci" else 0
    checked = nrCRCEncode(np.concatenate([np.ones(ones, int), payload]), "24C", rnti)[ones:, 0]
    coded = nrRateMatchPolar(nrPolarEncode(checked, e, log_n, True), k + 24, e)
    print(link, k, e, rnti, *("".join(map(str, bits)) for bits in (payload, coded)))

"""Time the aggregate on the lognormal case. Prints the seconds in all and in its last step, and ψ."""

import math
import time

from aggregate import build

MU, SIGMA = 5.4, math.sqrt(2)
PROGRAM = f"agg Book 1 claim sev {math.exp(MU)} * lognorm {SIGMA} fixed"

whole, last_step = math.inf, math.inf
for _ in range(5):
    start = time.process_time()
    book = build(PROGRAM, bs=10, log2=18)
    built = time.process_time()
    ruin = book.pollaczeck_khinchine(0.1)[0]
    whole, last_step = min(whole, time.process_time() - start), min(last_step, time.process_time() - built)
print(whole, last_step, ruin.loc[25_000])

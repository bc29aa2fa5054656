"""For GNU Radio's own Python: passes signal.c64 through bank0.py, bank1.py and so on."""

import runpy
import sys
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr
from gnuradio.filter import file_taps_loader

signal = np.fromfile("signal.c64", np.complex64)
for number in range(int(sys.argv[1])):
    bank = runpy.run_path(f"bank{number}.py")
    top, channelizer = gr.top_block(), bank["Channelizer"]()
    *sinks, output = (blocks.vector_sink_c() for _ in range(bank["CHANNELS"] + 1))
    top.connect(blocks.vector_source_c(signal), channelizer)
    for port, sink in enumerate(sinks):
        top.connect((channelizer, port), sink)
    if "Synthesizer" in bank:
        synthesizer = bank["Synthesizer"]()
        for port in range(len(sinks)):
            top.connect((channelizer, port), (synthesizer, port))
        top.connect(synthesizer, output)
    top.run()
    subbands = [sink.data() for sink in sinks]
    np.savez(
        f"result{number}.npz",
        delay=bank["DELAY"],
        subbands=[row[: min(map(len, subbands))] for row in subbands],
        output=output.data(),
        centres=bank["CENTRES"],
    )
if Path("bank.taps").exists():
    np.save("taps.npy", file_taps_loader("bank.taps", False).get_taps())
runpy.run_path("bank2.py", run_name="__main__")

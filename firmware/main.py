# needlemg firmware: `needlemg flash` recognises its own main.py by this line.
from needlemg_fw.instrument import Instrument

Instrument().run()

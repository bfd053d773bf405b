"""The plots under the chart: memory, battery and power, drawn by pyqtgraph.

A `Subject` says what is plotted, a `Pane` gives it a place and a scale, and a `Plot` draws a pane.
"""

import os

# pyqtgraph would follow a setting that was meant for another program, and load a second Qt.
os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"

"""igraph's reader of GraphML, which is written in C."""
from pathlib import Path

import igraph
from contestant import compete, settings

compete(lambda: {"edgeCount": igraph.Graph.Read_GraphML(str(Path(settings["folder"]) / settings["file"])).ecount()})

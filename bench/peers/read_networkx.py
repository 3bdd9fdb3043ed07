"""NetworkX reading node-link JSON or GEXF."""
import json
from pathlib import Path

import networkx
from contestant import compete, settings


def read():
    path = Path(settings["folder"]) / settings["file"]
    graph = networkx.read_gexf(path) if path.suffix == ".gexf" else networkx.node_link_graph(json.loads(path.read_text()))
    return {"edgeCount": graph.number_of_edges()}


compete(read)

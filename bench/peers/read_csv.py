"""pandas reading an edge list and numbering its ids. It builds no graph."""
from pathlib import Path

import pandas
from contestant import compete, settings


def read():
    table = pandas.read_csv(Path(settings["folder"]) / settings["file"])
    return {"nodeCount": len(pandas.factorize(pandas.concat([table.source, table.target]))[1])}


compete(read)

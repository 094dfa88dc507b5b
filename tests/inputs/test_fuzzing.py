"""Every reader, given a damaged file, ends with a result or an `InputError`.

HITLESS_FUZZ sets the damaged copies of each sample, for a longer search than the suite's.
"""

import gzip
import io
import json
import os
import random
import re
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io

from hitless import InputError, Scenario, read_scenario, read_step
from hitless.campaigns.plan import read_plan
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.loading import load_inputs, load_topology
from hitless.inputs.power_files import read_power
from tests.inputs import test_research_networks as networks
from tests.inputs import test_research_traces as traces
from tests.inputs import test_spreadsheets as sheets
from tests.inputs.reading import NAMES, TIMES, lines, ring, saved, series, workbook, write
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("here")

COPIES = int(os.environ.get("HITLESS_FUZZ", "25"))
TOKEN = re.compile(rb"[\w.+-]+|\s+|.", re.DOTALL)
NUMBERS = [
    "0",
    "-1",
    "1e308",
    "1e999",
    "1e-320",
    "nan",
    "inf",
    "1,5",
    "1.2.3",
    "9" * 25,
    "9" * 5000,
]
VALUES = ["null", "true", "[]", "{}", "[[1]]", '{"a":1}', '""', "#N/A", "1Gb/s", "0x10"]
WORDS = ["Total", "bytes", "time", "source", "A", "Alder", "0001-01-01", "9999-12-31", "+99:00"]
SPLICES = [*NUMBERS, *VALUES, *WORDS, "->", "", *"\"'<>&()[]{},;|:#- \t\n\0\xb2\u0663\xe9\ud800"]


def damaged(content, rng):
    """A few words or bytes are replaced, repeated, swapped or dropped, or the end is cut off."""
    parts = TOKEN.findall(content)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(parts))
        other = rng.randrange(len(parts))
        splice = rng.choice(SPLICES).encode(errors="surrogatepass")
        match rng.randrange(8):
            case 0 | 1 | 2:
                parts[at] = splice
            case 3:
                parts.insert(at, splice)
            case 4:
                parts[at] = parts[other]
            case 5:
                parts[at] = rng.randbytes(len(parts[at]))
            case 6:
                parts[at : at + rng.randrange(30)] = parts[other : other + 1]
            case 7:
                parts = parts[: at + 1]
    return b"".join(parts)


def damaged_within(content, rng):
    """Damage to an archive itself only ever meets its checksum."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    victim = rng.choice([name for name in members if "theme" not in name and "Props" not in name])
    return zipped(members | {victim: damaged(members[victim], rng)})


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def tarred(name, data):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        member = tarfile.TarInfo(name)
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return content.getvalue()[:2560]


GRAPH = networks.GRAPH.copy()
nx.set_node_attributes(GRAPH, {node: {"lon": node + 0.5, "lat": 50.5} for node in GRAPH})
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (\n A ( 7.1 50.7 )\n B ( 8.3 50.0 )\n)
LINKS (\n L ( A B ) 0 0 0 0 ( )\n)
DEMANDS (\n D ( A B ) 1 2.5 UNLIMITED\n)
"""
SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>
<node id="A"><coordinates><x>7.1</x><y>50.7</y></coordinates></node><node id="B"/></nodes>
<links><link id="L"><source>A</source><target>B</target></link></links></networkStructure></network>
"""
TOTEM = """<domain><topology><nodes><node id="A"><location latitude="50.7" longitude="7.1"/></node>
<node id="B"/></nodes><links><link id="L"><from node="A"/><to node="B"/></link></links></topology>
</domain>"""
TOTEM_MATRIX = """<TrafficMatrixFile><info><date>2005-01-01T00:30:00</date><duration>900</duration>
</info><IntraTM><src id="Alder"><dst id="Birch">5.5</dst></src></IntraTM></TrafficMatrixFile>"""
REPETITA = """NODES 2\nlabel x y\nA 7.1 50.7\nB 8.3 50.0\n
EDGES 1\nlabel src dest weight bw delay\ne 0 1 1 10 5\n"""
GNPY = {
    "elements": [
        {"uid": "A", "type": "Roadm", "metadata": {"location": {"latitude": 1.5, "longitude": 2}}},
        {"uid": "f", "type": "Fiber", "params": {"length": 80, "length_units": "km"}},
        {"uid": "B", "type": "Roadm"},
    ],
    "connections": [{"from_node": "A", "to_node": "f"}, {"from_node": "f", "to_node": "B"}],
}
WIDE = sheets.wide([1.5, "#N/A", "2 Gb/s"], [1, 2, 3], "Alder->Birch (Mb/s)").replace(
    "Birch->Alder", "Birch->Alder (Mb/s)"
)
NETWORKS = {
    "links.csv": lines(sheets.LINKS),
    "edges.txt": "4\n4\n" + lines(networks.EDGES, " "),
    "pairs.txt": "3 2\n1 2\n2 3\n",
    "attributes.txt": "1 2 {'km': 5}\n2 3 {}\n",
    "net.gml": "\n".join(nx.generate_gml(GRAPH)),
    "net.graphml": "\n".join(nx.generate_graphml(GRAPH)),
    "links.json": json.dumps(nx.node_link_data(GRAPH, edges="links")),
    "adjacency.json": json.dumps(nx.adjacency_data(GRAPH)),
    "gnpy.json": json.dumps(GNPY),
    "gnpy.xlsx": workbook(networks.GNPY_SHEETS),
    "plan.xlsx": workbook({"Links": sheets.LINKS, "Sites": sheets.SITES}),
    "plan.xls": (ROOT / "tests/inputs/samples/plan.xls").read_bytes(),
    "sndlib.txt": SNDLIB,
    "sndlib.xml": SNDLIB_XML,
    "totem.xml": TOTEM,
    "net.graph": REPETITA,
    "net.n2p": networks.NIW,
    "net.brite": networks.BRITE,
    "net.cch": networks.ROUTER_MAP,
    "latencies.intra": networks.LATENCIES,
}
TRACES = {
    "wide.csv": WIDE,
    "long.csv": lines(sheets.LONG[:5]).replace("value", "bytes"),
    "square.csv": lines(sheets.with_totals("Total")),
    "od.csv": traces.OD_TABLE,
    "flat.txt": traces.FLAT_FORMS["time and spaces"],
    "counted.csv": traces.FLAT_FORMS["pandas"],
    "bare.txt": lines(traces.MATRIX, " "),
    "entries.txt": lines(traces.ENTRIES[:6], " "),
    "X01": lines(np.repeat(series(12, 1).reshape(1, -1), 5, axis=1).tolist(), " "),
    "flows.csv": f"SRC_IP,DST_IP,TIMESTAMP_START,BYTES\nAlder,Birch,{TIMES[0]}:07,99\n",
    "sndlib.txt": networks.SNDLIB_NATIVE,
    "sndlib.xml": networks.SNDLIB_XML,
    "totem.xml": TOTEM_MATRIX,
    "tm.demands": "DEMANDS 2\nlabel src dest bw\nd 0 1 5\ne 2 3 6\n",
    "tm.n2p": traces.net2plan_matrix(traces.MATRIX),
    "first.n2p": traces.net2plan_matrix(traces.MATRIX, first_format=True),
    "trace.npy": saved(np.save, series()),
    "trace.npz": saved(np.savez, tm=series(), times=TIMES, nodes=NAMES),
    "trace.mat": saved(scipy.io.savemat, {"TM": series(), "nodes": traces.cells(*NAMES)}),
    "trace.xlsx": workbook({"Links": sheets.LINKS, "Load": traces.MATRIX}),
    "trace.csv.gz": gzip.compress(WIDE.encode(), mtime=0),
    "trace.zip": zipped({"a.csv": WIDE.encode()}),
    "trace.tar": tarred("one.txt", networks.SNDLIB_NATIVE.encode()),
}
FORMATS = ROOT / "tests/formats"
OWN_FILES = {
    "nodes.csv": (traces.ADDRESSES, lambda name: run_with(nodes=name)),
    "cuts.csv": (
        "source,target,start,end\nAlder,Birch,2024-01-01 01:00,2024-01-01 02:00\n",
        lambda name: run_with(cuts=name),
    ),
    "scenario.toml": ((FORMATS / "scenario-1.toml").read_bytes(), read_scenario),
    "campaign.toml": ((FORMATS / "campaign-1.toml").read_bytes(), read_plan),
    "power.toml": ("port = 0.5\nline_card = 3\nchassis = 16\ntransit = 0.1\n", read_power),
    "step.json": ((ROOT / "tests/cases/accounting/cold-start-1/step.json").read_bytes(), read_step),
}


def run_with(**options):
    scenario = Scenario(network="ring.csv", days=None if "trace" in options else 0.1, **options)
    load_inputs(scenario, load_topology(scenario))


def survives(name, content, read):
    write("ring.csv", ring(NAMES))
    content = content.encode() if isinstance(content, str) else content
    read(write(name, content), 0)
    refused = 0
    for seed in range(COPIES):
        rng = random.Random(f"{name} {seed}")
        is_zip = content.startswith(b"PK") and seed % 4
        write(name, (damaged_within if is_zip else damaged)(content, rng))
        try:
            read(name, seed)
        except InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"seed {seed}: {Path(name).read_bytes()[:600]!r}")
            raise
    assert refused, "no damage was ever noticed"


@pytest.mark.parametrize("name", NETWORKS)
def test_a_damaged_network(name):
    survives(
        name, NETWORKS[name], lambda name, _: inspect_inputs(Scenario(network=name, link_km=9))
    )


@pytest.mark.parametrize("name", TRACES)
def test_a_damaged_trace(name):
    options = {"trace": name, "first_node": int(name == "od.csv")}
    if name in ("long.csv", "flows.csv"):
        options["period"] = 15

    def read(name, seed):
        if name == "X01" or seed % 3 == 1:
            inspect_inputs(Scenario(**options))
        else:
            run_with(**options)

    survives(name, TRACES[name], read)


@pytest.mark.parametrize("name", OWN_FILES)
def test_a_damaged_file_of_our_own(name):
    content, read = OWN_FILES[name]
    survives(name, content, lambda name, _: read(Path(name) if "campaign" in name else name))

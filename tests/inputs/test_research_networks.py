"""Networks as research tools save them, and what is not invented about them."""

import json

import networkx as nx
import pandas as pd
import pytest

from hitless import InputError, Scenario
from hitless.inputs.loading import load_topology
from tests.inputs.reading import lengths, lines, said, saved, topology_of, trace_of, workbook, write
from tests.support import command, shared

pytestmark = pytest.mark.usefixtures("here")

EDGES = [[1, 2, 300], [2, 3, 350.5], [3, 10, 400], [10, 1, 450]]
LENGTHS = {"1-2": 300, "2-3": 350.5, "3-10": 400, "1-10": 450}
GRAPH = nx.Graph((a, b, {"km": km}) for a, b, km in EDGES)
BOTH_WAYS = EDGES + [[b, a, km] for a, b, km in EDGES]

BRITE = """Topology: ( 3 Nodes, 2 Edges )
Model (1 - RTWaxman):  3 1000 100 1  2  0.15 0.2 1 1 10.0 1024.0 \0

Nodes: ( 3 )
0\t10\t20\t1\t1\t-1\tRT_NODE
1\t40\t60\t2\t2\t-1\tRT_NODE
2\t40\t85\t1\t1\t-1\tRT_NODE

Edges: ( 2 ):
0\t0\t1\t50.0\t0.167\t10.0\t-1\t-1\tE_RT\tU
1\t2\t1\t25.0\t0.083\t10.0\t-1\t-1\tE_RT\tU
"""
ROUTER_MAP = """7 @Perth,+Australia + bb\t(2) &1 -> <12> <99> {-5}  =gw.example.net r0
12 @?   (1) -> <7>  =192.0.2.1! r1
-5  =192.0.2.9 r1
"""
LATENCIES = "Perth,+Australia7 London12 4\nLondon12 Perth,+Australia7 4\n"


@pytest.mark.parametrize(
    "content",
    [
        lines(EDGES),
        lines(EDGES, "\t"),
        lines(BOTH_WAYS, " "),
        "1 2\t300\n2 3\t350.5\n3 10\t400\n10 1\t450\n",
        lines(EDGES, ";").replace(".", ","),
        "% a ring\n4 4\n" + lines(EDGES, " "),
        "4\n8\n" + lines(BOTH_WAYS, " "),
        "4\n" + lines(EDGES, " "),
        lines([[float(a), float(b), km] for a, b, km in EDGES], " "),
        saved(lambda file: nx.write_edgelist(GRAPH, file)),
        json.dumps(nx.adjacency_data(GRAPH)),
        json.dumps(nx.adjacency_data(nx.MultiDiGraph(GRAPH))),
        workbook({"Sheet1": EDGES}),
    ],
)
def test_edges_read_without_a_header(content):
    topology = topology_of(content)
    assert lengths(topology) == LENGTHS
    assert set(topology.fibres) == {1}
    assert topology.listed == ("1", "2", "3", "10")


def test_names_with_spaces_and_numbers_stay_whole():
    assert lengths(topology_of("Site 1\tNew York\t30\n")) == {"New York-Site 1": 30}


@pytest.mark.parametrize(
    "content", ["A,B,5\nB,C,5\n", "B C 5\nA B 5\n", "A B\nB C\n", "A,B,km\nA,B,5\nB,C,5"]
)
def test_a_link_from_a_to_b_is_not_a_header(content):
    assert lengths(topology_of(content, link_km=5)) == {"A-B": 5, "B-C": 5}


def test_a_demand_from_a_to_b_is_not_a_header_either():
    assert trace_of("A,B,5\nB,A,6\n", nodes_=["A", "B"]).matrices.tolist() == [[[0, 5], [6, 0]]]


def test_two_counts_are_not_an_edge_but_an_edge_is():
    pairs = "1 2\n2 3\n3 4\n"
    assert len(lengths(topology_of("4 3\n" + pairs, link_km=9))) == 3
    assert len(lengths(topology_of("4 1\n" + pairs, link_km=9))) == 4


def test_other_columns_are_named_by_the_user():
    content = "Node_num: 4 Edge_num: 4\nindex a_end b_end weight dist\n" + lines(
        ([k, a, b, 10, km] for k, (a, b, km) in enumerate(EDGES)), " "
    )
    numbers = content.split("\n", 2)[2]
    with pytest.raises(InputError, match=r"5 columns and no header.*--link-columns"):
        topology_of(numbers)
    for text in (numbers, "nr von nach gewicht weg\n" + numbers):
        assert lengths(topology_of(text, link_columns="-,source,target,-,km")) == LENGTHS
    assert lengths(topology_of(content)) == LENGTHS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("4\n5\n" + lines(EDGES, " "), "promises 5 links, but has 4"),
        ("0 5 7\n5 0 9\n7 9 0\n", "looks like a square matrix"),
        ("von,nach,weg\n" + lines(EDGES), "--link-columns"),
        (lines([*EDGES, [4, 5]]), "line 5: has 2 fields"),
        ("Bonn,Mainz,\nMainz,Ulm,5\nUlm,Hof,5\n", "link Bonn-Mainz has no length"),
        ("1 2 {'km': f()}\n", "line 1: expected two nodes and a dictionary"),
        ("time,source,target,value\n2024-03-04,A,B,1\n", "is a trace"),
        (BRITE.rsplit("\n", 2)[0], "promises 3 nodes and 2 edges"),
        ('{"nodes": [{"id": 1}], "adjacency": []}', "a list for each of the 1 nodes"),
    ],
)
def test_an_unclear_network_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        topology_of(content)


def test_brite_gives_lengths_and_a_drawing():
    topology = topology_of(BRITE)
    assert lengths(topology) == {"0-1": 50, "1-2": 25}
    assert not topology.network.geographic


def test_rocketfuel_gives_lengths_only_from_latencies():
    topology = topology_of(LATENCIES, "latencies.intra")
    assert lengths(topology) == {"London12-Perth,+Australia7": pytest.approx(4 / 0.0049)}
    for name, content in {"weights.intra": LATENCIES, "1221.cch": ROUTER_MAP}.items():
        with pytest.raises(InputError, match="--link-km"):
            topology_of(content, name)
    assert lengths(topology_of(ROUTER_MAP, "1221.cch", link_km=5)) == {"7-12": 5}


GNPY_SITES = [["A", "ROADM"], ["B", ""], ["C", "FUSED"], ["D", "ROADM"], ["E", ""]]
GNPY_SPANS = [["A", "B", 10, None], ["B", "C", None, None], ["D", "C", 30, 31], ["D", "E", 5, None]]
GNPY_SHEETS = {
    "Nodes": [["title"], ["City", "Type", "Latitude", "Longitude"], *GNPY_SITES],
    "Links": [
        ["", "", "east", "west"],
        ["Node A", "Node Z", "Distance (km)", "Distance (km)", "Fiber type"],
        *GNPY_SPANS,
    ],
    "Eqpt": [["Node A", "Node Z", "amp type"], ["A", "B", "std"]],
}


def test_gnpys_workbook_joins_spans_between_roadms():
    network = topology_of(workbook(GNPY_SHEETS), "net.xlsx").network
    assert network.names == ("A", "D", "E")
    assert network.km == {(0, 1): 10 + 80 + 31, (1, 0): 30 + 80 + 10, (1, 2): 5, (2, 1): 5}


@pytest.mark.parametrize("name", ["niw_example7nodes_ipOverWdm", "niw_example7nodes_ip_2"])
def test_niw_designs_lose_their_helper_nodes(name):
    topology = load_topology(Scenario(network=shared(f"data/formats/net2plan/{name}.n2p")))
    assert (topology.network.size, len(lengths(topology))) == (7, 8)
    assert lengths(topology)["Madrid-Valencia"] == pytest.approx(301.92338)
    assert (topology.demands > 0).sum() == 42


NIW = """<network>
<node id="1" name="ANYCASTORIGIN,"><tag value="$$$TAGNODE_INDICATIONVIRTUALORIGINNODE"/></node>
<node id="2" name="A"/><node id="3" name="B"/><node id="4" name="C"/>
<layer name="IP"><link id="5" originNodeId="1" destinationNodeId="2" lengthInKm="1"/>
<demand ingressNodeId="2" egressNodeId="4" offeredTraffic="3"/>
<demand ingressNodeId="1" egressNodeId="4" offeredTraffic="9"/></layer>
<layer name="WDM"><link id="6" originNodeId="2" destinationNodeId="3" lengthInKm="70"/>
<link id="7" originNodeId="3" destinationNodeId="4" lengthInKm="80"/></layer></network>"""


def test_niws_fibres_are_its_wdm_layer_whichever_has_more_links():
    topology = topology_of(NIW)
    assert (lengths(topology), topology.demands.sum()) == ({"A-B": 70, "B-C": 80}, 3)
    assert "1 anycast demands" in said(topology)


GML = (
    'Creator "graph [ 1e5" graph [ multigraph 1 node [ id 0 label "2e1" ] node [ id 1 label "B" ] '
    "edge [ source 0 target 1 km {} ] ]"
)


@pytest.mark.parametrize(
    ("text", "km"), [("1e+03", 1000), ("25E-1", 2.5), ("1.5e2", 150), ("2e2", 200)]
)
def test_gml_numbers_keep_their_exponent_and_strings_their_text(text, km):
    assert lengths(topology_of(GML.format(text))) == {"2e1-B": km}


SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network"><demands><demand id="d">
<source>Alder</source><target>Birch</target><routingUnit>10</routingUnit>
<demandValue>7</demandValue></demand></demands></network>"""
SNDLIB_NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
  granularity = 5min
  time = 20040301-0000
  unit = MBITPERSEC
)
DEMANDS (
  d ( Alder Birch ) 10 7.0 UNLIMITED
)
"""


@pytest.mark.parametrize("content", [SNDLIB_XML, SNDLIB_NATIVE], ids=["xml", "native"])
def test_sndlibs_values_count_routing_units_also_within_a_folder(content):
    write("trace/one.txt", content)
    assert trace_of(None, "trace").matrices.sum() == 70


@pytest.mark.parametrize(
    ("name", "code_page"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("東京", "shift_jis")]
)
def test_another_code_page_gets_a_warning_that_names_the_option(name, code_page):
    content = f"source,target,km\n{name},B,1\n".encode(code_page)
    assert "--encoding" in said(topology_of(content))
    topology = topology_of(content, encoding=code_page)
    assert (name in topology.network.names, topology.warnings) == (True, [])
    trace = f"time,{name}->B\n2024-03-04,1\n".encode(code_page)
    assert "--encoding" in said(trace_of(trace, nodes_=None))
    assert topology_of(content.decode(code_page)).warnings == []


def test_convert_writes_only_the_coordinates_that_were_given():
    graph = GRAPH.copy()
    graph.add_nodes_from([(1, {"lon": 7.5, "lat": 50.5}), (3, {"lon": 9.5, "lat": 52.5})])
    write("net.json", json.dumps(nx.adjacency_data(graph)))
    command("convert", "--network", "net.json", "--out", "out.csv")
    nodes = pd.read_csv("out.nodes.csv").dropna(subset="longitude")
    assert nodes[["name", "longitude"]].to_numpy().tolist() == [[1, 7.5], [3, 9.5]]

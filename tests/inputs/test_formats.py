"""Other tools' formats on small texts of our own, and the tables that a new format goes into."""

import json

import numpy as np
import pytest

from hitless import InputError, Scenario
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.networks import reading as networks
from hitless.inputs.networks.draft import Draft, DraftDemand, DraftLink, DraftNode
from hitless.inputs.traces import reading as traces
from hitless.inputs.traces.collector import Matrix
from tests.inputs.test_networks import lengths
from tests.inputs.test_networks import read as read_network
from tests.inputs.test_traces import read as read_trace

ONE_DEGREE_KM = 111.2

SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network">
<networkStructure>
  <nodes coordinatesType="geographical">
    <node id="A"><coordinates><x>7</x><y>50</y></coordinates></node>
    <node id="B"><coordinates><x>7</x><y>51</y></coordinates></node>
  </nodes>
  <links><link id="L"><source>A</source><target>B</target></link></links>
</networkStructure></network>"""
TOTEM = """<domain><topology>
<nodes>
  <node id="A"><location longitude="7" latitude="50"/></node>
  <node id="B"><location longitude="7" latitude="51"/></node>
</nodes>
<links><link id="L"><from node="A"/><to node="B"/></link></links>
</topology></domain>"""
NET2PLAN = """<network><node id="1" name="A"/><node id="2" name="B"/>
<layer name="IP">
  <link id="7" originNodeId="1" destinationNodeId="2" lengthInKm="999"/>
  <demand ingressNodeId="1" egressNodeId="2" offeredTraffic="4"/>
</layer>
<layer name="WDM"><link id="8" originNodeId="1" destinationNodeId="2" lengthInKm="111.2"/></layer>
<layerCouplingDemand upperLayerLinkId="7"/></network>"""
SQUARE = "Gbit/s,Köln,Bonn,Total\nBonn,1.5,0,1.5\nKöln,0,2,2\nSum,1.5,2,3.5\n"


def gnpy(*chain):
    """Two ROADMs, two spans and an amplifier, connected in the order of `chain`."""
    elements = [
        {"uid": "roadm A", "type": "Roadm"},
        {"uid": "roadm B", "type": "Roadm"},
        {"uid": "long", "type": "Fiber", "params": {"length": 111, "length_units": "km"}},
        {"uid": "short", "type": "RamanFiber", "params": {"length": 200, "length_units": "m"}},
        {"uid": "amplifier", "type": "Edfa"},
    ]
    connections = [{"from_node": chain[k], "to_node": uid} for k, uid in enumerate(chain[1:])]
    return json.dumps({"elements": elements, "connections": connections})


@pytest.mark.parametrize(
    "text",
    [SNDLIB_XML, TOTEM, NET2PLAN, gnpy("roadm A", "long", "amplifier", "short", "roadm B")],
    ids=["SNDlib", "TOTEM", "Net2Plan", "GNPy"],
)
def test_each_format_gives_the_same_link(tmp_path, text):
    assert lengths(read_network(tmp_path, text)) == {"A-B": ONE_DEGREE_KM}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gnpy("roadm A", "long", "amplifier", "long"), "'long': must lead on to exactly one Roadm"),
        (gnpy("roadm A", "lost"), r"connections\[0\]: unknown element 'lost'"),
        ("NODES (\n A ( 1 )\n)\n", "line 2: expected 'name"),
        ("NODES (\n A\n", "cut off inside its NODES section"),
        ("NODES 1\nlabel x y\na 1 2\nb 3 4\n", "line 1: NODES does not have the 1 rows"),
        ("NODES 1\nlabel x y\na 1 2\n", "has no EDGES section"),
        ('{"nodes": [{"id": 0, "lon": 50, "lat": 100}], "links": []}', "are they swapped"),
        ('{"nodes": [{"id": 0}, {"id": 0}], "links": []}', "node '0' is listed twice"),
    ],
)
def test_a_fault_is_named_in_the_terms_of_its_format(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_network(tmp_path, text)


def test_a_node_without_coordinates_is_drawn_among_its_neighbours(tmp_path):
    (tmp_path / "nodes.csv").write_text("name,lon,lat\nA,6,50\nC,8,52\n")
    text = "source,target,km\nA,B,1\nB,C,1\n"
    topology = read_network(tmp_path, text, nodes=tmp_path / "nodes.csv")
    assert topology.network.positions == ((6, 50), (7, 51), (8, 52))


def test_a_square_table_takes_its_time_from_its_name_and_drops_its_totals(tmp_path):
    times, volumes = read_trace(tmp_path, SQUARE, "tm-2024-03-14-10-30.csv")
    assert times == ["2024-03-14T10:30:00"]
    assert volumes == [[[0, 1500], [2000, 0]]]


def test_a_network_is_a_matrix_alone_and_ignored_among_a_traces_files(tmp_path):
    (tmp_path / "design.n2p").write_text(NET2PLAN)
    alone = inspect_inputs(Scenario(trace=tmp_path / "design.n2p"))
    assert alone["total_traffic"] == 4

    (tmp_path / "trace.csv").write_text("time,A->B\n2024-03-14,9\n")
    among = inspect_inputs(Scenario(trace=tmp_path))
    assert among["total_traffic"] == 9
    assert "design.n2p is a network, and is ignored" in among["warnings"][0]


def test_repetita_counts_the_networks_nodes(tmp_path):
    text = "DEMANDS 1\nlabel src dest bw\nd 1 0 2000\n"
    assert read_trace(tmp_path, text)[1] == [[[0, 0], [2, 0]]]
    with pytest.raises(InputError, match=r"give its \.graph file"):
        read_trace(tmp_path, text.replace("d 1", "d 2"))


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"x": np.ones((2, 3, 3))}, r"must be \(times, 2, 2\)"),
        ({"x": -np.ones((2, 2))}, r"entry \(0, 0, 0\).*negative"),
        ({"x": np.ones((2, 4)), "times": [1, 2, 3]}, "3 times for 2 matrices"),
        ({"x": np.ones((2, 2)), "nodes": ["Bonn", "bonn"]}, "listed twice"),
        ({"x": np.ones((2, 2)), "y": np.ones((2, 2))}, "--variable"),
        ({"x": np.ones((2, 2), dtype=object)}, "is a pickle"),
    ],
)
def test_a_faulty_array_is_refused(tmp_path, arrays, message):
    np.savez(tmp_path / "trace.npz", **arrays)
    with pytest.raises(InputError, match=message):
        read_trace(tmp_path, None, "trace.npz")


def is_ours(document):
    return document.head.startswith("OURS")


def test_a_new_network_format_takes_one_line_in_a_table(tmp_path, monkeypatch):
    def read(document):
        _, source, target, km = document.text.split()
        nodes = [DraftNode(source, None), DraftNode(target, None)]
        return Draft(document.name, nodes, [DraftLink(source, target, document.name, float(km))])

    ours = networks.NetworkFormat("Ours", is_ours, read)
    monkeypatch.setattr(networks, "NETWORK_FORMATS", (*networks.NETWORK_FORMATS, ours))
    assert lengths(read_network(tmp_path, "OURS A B 12")) == {"A-B": 12}
    with pytest.raises(InputError, match="Ours, and tables"):
        read_network(tmp_path, "hello")


def test_a_new_trace_format_takes_one_line_in_a_table(tmp_path, monkeypatch):
    def read(document, collector):
        _, time, source, target, volume = document.text.split()
        demand = DraftDemand(source, target, float(volume), document.name)
        collector.add_matrix(Matrix([demand], time, "Gbit/s"), document.name)

    ours = traces.TraceFormat(is_ours, read)
    monkeypatch.setattr(traces, "TRACE_FORMATS", (ours, *traces.TRACE_FORMATS))
    times, volumes = read_trace(tmp_path, "OURS 14.03.2024 bonn KÖLN 2")
    assert times == ["2024-03-14T00:00:00"]
    assert volumes == [[[0, 2000], [0, 0]]]

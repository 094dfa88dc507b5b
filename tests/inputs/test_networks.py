"""Topologies in every format, and the rules for what they leave open."""

import json
import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hitless import InputError, Scenario, Simulation
from hitless.inputs.inspection import inspect_inputs
from hitless.inputs.loading import load_topology
from hitless.inputs.networks.builtin import catalogue
from hitless.results.conversion import convert_network
from tests.support import shared

# For each sample: what marks a node and a listed link, and how many listings make one link.
SAMPLES = {
    "gnpy/CORONET_CONUS_Topology.json": (r'"Roadm"', r'"Fiber"', 2),
    "net2plan/NSFNet_N14_E42.n2p": (r"<node ", r"<link ", 2),
    "net2plan/abilene_N12_E30_withTraffic.n2p": (r"<node ", r"<link ", 2),
    "repetita/Abilene.graph": (r"(?m)^\d+_", r"(?m)^edge_", 2),
    "totem/Abilene-Topo-10-04-2004.xml": (r"<node id", r"<from ", 2),
    "totem/geant-topology-anonymised.xml": (r"<node id", r"<from ", 2),
    **{f"sndlib/{name}.xml": (r"<node id", r"<link id", 1) for name in ("france", "polska")},
    **{
        f"sndlib/{name}.txt": (
            r"(?m)^  \S+ \( [-\d.]+ [-\d.]+ \)$",
            r"(?m)^  \S+ \( \S+ \S+ \) .*\(.*\)$",
            1 + (name == "brain"),
        )
        for name in ("brain", "cost266", "nobel-eu", "nobel-us", "ta2")
    },
    **{
        f"topology-zoo/{name}.{suffix}": (node, edge, 1)
        for name in ("Abilene", "Ai3", "Geant2012", "Interoute")
        for suffix, node, edge in (
            ("gml", r"node \[", r"source (\d+)\s+target (?!\1\b)"),
            ("graphml", r"<node ", r'<edge source="(\d+)" target="(?!\1")'),
        )
    },
}


def read(tmp_path, text, name="network.csv", **options):
    (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return load_topology(Scenario(network=tmp_path / name, **options))


def lengths(topology):
    names = topology.network.names
    return {f"{names[a]}-{names[b]}": round(km, 1) for a, b, km in topology.network.links if a < b}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_has_the_nodes_and_links_of_its_text(name):
    path, (node, link, listings) = shared(f"data/formats/{name}"), SAMPLES[name]
    try:
        facts = inspect_inputs(Scenario(network=path))
    except InputError as error:
        assert "--link-km" in str(error)
        facts = inspect_inputs(Scenario(network=path, link_km=100))
    text = path.read_text(encoding="utf-8")
    assert (facts["nodes"], facts["fibres"] / 2) == (
        len(re.findall(node, text)),
        len(re.findall(link, text)) / listings,
    )


def test_a_gnpy_link_adds_up_its_spans():
    path = shared("data/formats/gnpy/meshTopologyExampleV2.json")
    spans = sum(
        e["params"]["length"]
        for e in json.loads(path.read_text())["elements"]
        if e["type"] == "Fiber"
    )
    assert inspect_inputs(Scenario(network=path))["total_km"] == spans / 2


def test_net2plans_lower_layer_gives_the_fibres():
    facts = inspect_inputs(
        Scenario(network=shared("data/formats/net2plan/example7nodes_ipOverWDM.n2p"))
    )
    assert (facts["nodes"], facts["links"], facts["fibres"]) == (7, 8, 16)


def test_every_sndlib_and_zoo_network_loads():
    keys = {key for key in catalogue().values() if key.startswith(("sndlib/", "topozoo/"))}
    assert len(keys) > 200
    assert all(load_topology(Scenario(network=key)).network.links for key in keys)


@pytest.mark.parametrize("name", ["atlanta", "topozoo/Aarnet"])
def test_a_built_in_network_runs_a_step(name):
    assert Simulation(Scenario(network=name, steps=1, load=0.05)).step().row["blocked"] == 0


@pytest.mark.parametrize(
    "text",
    [
        "source,target,km\nA,B,1200.5\nB,C,80\n",
        "My links;;\n;;\nTo;Length (km);From\nB ;1.200,5;A\nC;80;b\n",
        "NODE A\tNODE B\tDistance_m\r\nC\tB\t80000\r\nB\tA\t1200500\r\n".encode("utf-16"),
        'src,dst,length\nA,B,"1,200.5"\nB,A,"1,200.5"\nB,C,80\nC,B,80\n',
    ],
)
def test_link_lists_as_people_save_them(tmp_path, text):
    topology = read(tmp_path, text)
    assert (lengths(topology), topology.fibres) == ({"A-B": 1200.5, "B-C": 80}, (1,) * 4)


def test_each_rule_that_changes_a_network_warns(tmp_path):
    graph = nx.MultiGraph(
        [(0, 1, {"km": 5}), (0, 1, {"km": 7}), (1, 1, {"km": 1}), (1, 2, {"km": 0})]
    )
    graph.add_nodes_from(
        [(0, {"label": "X"}), (1, {"label": "X"}), (2, {"label": ""}), (3, {"label": "far"})]
    )
    for key in ("links", "edges"):
        topology = read(tmp_path, json.dumps(nx.node_link_data(graph, edges=key)), "graph.json")
        assert (lengths(topology), topology.fibres) == ({"X#0-X#1": 5, "2-X#1": 0}, (1, 2, 1, 2))
        for word in (
            "repeated labels",
            "without a label",
            "self-loops",
            "parallel",
            "0 km",
            "isolated",
        ):
            assert word in " ".join(topology.warnings)


def test_pixels_are_never_read_as_degrees(tmp_path):
    text = "NODES (\n A ( 10 20 )\n B ( 13 24 )\n)\nLINKS (\n L ( A B ) 0 0 0 0 ( )\n)\n"
    with pytest.raises(InputError, match=r"line 6.*--coordinates"):
        read(tmp_path, text)
    assert lengths(read(tmp_path, text, coordinates="km")) == {"A-B": 5}
    assert lengths(read(tmp_path, text, coordinates="degrees"))["A-B"] == pytest.approx(542, abs=2)


def test_given_ports_and_fibres_are_what_is_installed(tmp_path):
    (tmp_path / "links.csv").write_text("source,target,km,fibres\nA,B,100,3\n")
    (tmp_path / "nodes.csv").write_text("name,port_pairs\na,2\nB,5\n")
    scenario = Scenario(
        network=tmp_path / "links.csv", nodes=tmp_path / "nodes.csv", load=2, growth=2, warmup=0
    )
    record = Simulation(scenario, trace=[[[0, 1], [0, 0]]]).step()
    assert (record.step.hardware.port_pairs, record.step.hardware.channels) == ((2, 5), (240, 240))
    assert (record.row["offered"], record.row["blocked"], record.row["baseline_blocked"]) == (
        4,
        2,
        0,
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,km\nA,B,-3\n", "line 2.*negative"),
        ("source,target,km\nA,B,900000\n", "line 2.*metres"),
        ("source,target,fibres,km\nA,B,1.5,1\n", "line 2.*whole number"),
        (
            '{"nodes": [{"id": "Berlin"}], "links": [{"source": "Berlin", "target": "Berlni"}]}',
            "did you mean 'Berlin'",
        ),
        ('<!DOCTYPE a [<!ENTITY x "y">]><graphml>&x;</graphml>', "entities"),
        ("graph [ node [ id 0 ", "not valid GML"),
        ("hello", "not a network"),
    ],
)
def test_a_faulty_network_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"network.csv.*{message}"):
        read(tmp_path, text)


def test_a_name_like_a_formula_stays_text_and_comes_back(tmp_path):
    read(tmp_path, "source,target,km\n=SUM(A1),B,10\n")
    convert_network(Scenario(network=tmp_path / "network.csv"), tmp_path / "out.csv", False)
    assert "\n'=SUM(A1),B," in (tmp_path / "out.csv").read_text()
    back = load_topology(Scenario(network=tmp_path / "out.csv", nodes=tmp_path / "out.nodes.csv"))
    assert back.network.names == ("=SUM(A1)", "B")


SEEDS = [
    "?SNDlib native format\nNODES (\n A ( 1.5 2 )\n B ( 3 4 )\n)\n"
    "LINKS (\n L ( A B ) 0 ( )\n)\nDEMANDS (\n D ( A B ) 1 2 U\n)\n",
    "NODES 2\nlabel x y\na 1.5 2\nb 3 4\nEDGES 1\nlabel src dest weight bw delay\ne 0 1 1 1 1\n",
    '<network><node id="1" name="a"/><node id="2"/>'
    '<layer><link originNodeId="1" destinationNodeId="2" lengthInKm="3"/></layer></network>',
    '{"nodes": [{"id": 0, "pos": [3.5, 4]}, {"id": 1, "pos": [5, 6]}], '
    '"edges": [{"source": 0, "target": 1}]}',
    'graph [ node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 km 4 ] ]',
    "source;target;km;fibres\nA;B;1,5;2\n",
]


@pytest.mark.parametrize("text", SEEDS)
@given(st.integers(0, 140), st.integers(0, 6), st.text('()[]{}<>"0-9,.; \nAx', max_size=3))
def test_a_damaged_file_reads_or_is_refused_but_never_crashes(
    tmp_path, text, place, length, filler
):
    assert read(tmp_path, text).network.size == 2
    try:
        assert read(tmp_path, text[:place] + filler + text[place + length :]).network.links
    except InputError as error:
        assert "network.csv" in str(error)

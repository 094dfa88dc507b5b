"""How a user's engine gets a name, and when its stored results stop counting."""

import importlib
import pickle
import shutil
from functools import partial

import pytest

import hitless
from hitless.plugins import engines
from hitless.plugins.engines import load_plugin, user_engine
from hitless.plugins.shipping import shipment_of
from hitless.simulation.case import load_case
from hitless.simulation.description import key_of
from tests.support import CIRCUIT, make_step, pair_scenario

pytestmark = pytest.mark.usefixtures("own_engines")

ENGINE = """
import hitless
from my_helper import SPARE

class Direct:
    def solve(self, step, budget):
        flows = [((0, 1), step.demands[0, 1])]
        return hitless.Proposal(hitless.realise(step, {(0, 1): 1 + SPARE}, flows))
"""
PLUGIN = ENGINE + "hitless.register_engine('direct', Direct)\n"
STEP = make_step("AB", {"AB": 0.5}, change=0)


def write(folder, text=PLUGIN, spare=0, name="my_engine.py"):
    folder.mkdir(exist_ok=True)
    (folder / "my_helper.py").write_text(f"SPARE = {spare}\n")
    (folder / name).write_text(text)
    importlib.invalidate_caches()
    return folder / name


class Lighting:
    def __init__(self, circuits=1):
        self.circuits = circuits

    def solve(self, step, budget):
        return hitless.Proposal(hitless.realise(step, {(0, 1): self.circuits}, [((0, 1), 0.5)]))


def test_a_registered_engine_is_found_by_its_name_in_any_case():
    hitless.register_engine("Two", partial(Lighting, 2))
    assert hitless.solve(STEP, "two").cost == pytest.approx(2 * CIRCUIT)
    assert hitless.Scenario(engine="TWO").engine == "Two"


@pytest.mark.parametrize(
    ("name", "factory", "message"),
    [
        ("Groom", Lighting, "a built-in engine has it"),
        ("=cmd()", Lighting, "letters, digits"),
        ("mine", Lighting(), "register its class"),
    ],
)
def test_a_bad_registration_is_refused(name, factory, message):
    with pytest.raises(hitless.InputError, match=message):
        hitless.register_engine(name, factory)


def test_an_unknown_name_lists_the_known_ones():
    hitless.register_engine("mine", Lighting)
    with pytest.raises(hitless.InputError, match=r"groom, .*mine, or add your own with --plugin"):
        hitless.solve(STEP, "yours")


def test_a_plugin_imports_the_files_beside_it(tmp_path):
    load_plugin(write(tmp_path, spare=2))
    assert hitless.solve(STEP, "direct").cost == pytest.approx(3 * CIRCUIT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1", "registers no engine"),
        ("x = 1\n1 / 0", r"ZeroDivisionError: division by zero \(my_engine.py, line 2\)"),
        ("def (", "SyntaxError.*line 1"),
        ("raise SystemExit(3)", "SystemExit: 3"),
    ],
)
def test_a_faulty_plugin_is_one_message(tmp_path, text, message):
    with pytest.raises(hitless.InputError, match=f"--plugin .*my_engine.py: {message}"):
        load_plugin(write(tmp_path, text))


@pytest.mark.parametrize(
    ("target", "text"), [("my_engine:Direct", ENGINE), ("my_engine", PLUGIN)], ids=["class", "call"]
)
def test_an_installed_package_offers_engines_by_entry_point(tmp_path, monkeypatch, target, text):
    write(tmp_path, text)
    package = tmp_path / "mine-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    points = f"[hitless.engines]\ndirect = {target}\nbroken = my_missing:Engine\n"
    (package / "entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(tmp_path)
    assert hitless.solve(STEP, "direct").cost == pytest.approx(CIRCUIT)
    with pytest.raises(hitless.InputError, match=r"engine broken .* ModuleNotFoundError"):
        hitless.solve(STEP, "broken")


def test_results_are_keyed_by_a_plugins_code_and_not_its_place(tmp_path):
    def key(path):
        load_plugin(path)
        return key_of(load_case(pair_scenario(tmp_path, [1], engine="direct")))

    first = key(write(tmp_path / "a"))
    assert key(write(tmp_path / "b")) == first
    assert key(write(tmp_path / "c", PLUGIN.replace("1 + SPARE", "2 + SPARE"))) != first
    assert key(write(tmp_path / "d", spare=1)) != first


def test_the_checksum_sees_arguments_and_code_without_a_file():
    def checksum(factory):
        hitless.register_engine("mine", factory)
        return user_engine("mine").checksum

    def in_a_notebook(circuits):
        cell = {"__name__": "notebook"}
        exec(f"class Mine:\n    def solve(self, step, budget): return {circuits}", cell)
        return cell["Mine"]

    assert checksum(partial(Lighting, 1)) == checksum(partial(Lighting, 1))
    assert checksum(partial(Lighting, 1)) != checksum(partial(Lighting, 2))
    assert checksum(in_a_notebook(1)) == checksum(in_a_notebook(1))
    assert checksum(in_a_notebook(1)) != checksum(in_a_notebook(2))


@pytest.mark.parametrize("by_call", [False, True])
def test_a_worker_needs_none_of_the_files(tmp_path, monkeypatch, by_call):
    path = write(tmp_path / "home", spare=1)
    if by_call:
        monkeypatch.syspath_prepend(path.parent)
        importlib.import_module("my_engine")
    else:
        load_plugin(path)
    sent = pickle.dumps(shipment_of("direct"))
    shutil.rmtree(path.parent)
    engines._registered.clear()
    pickle.loads(sent).install()
    assert user_engine("direct").sources.root != path.parent
    assert hitless.solve(STEP, "direct").cost == pytest.approx(2 * CIRCUIT)


@pytest.mark.parametrize("text", ['plugin = "x.py"', '[scenario]\nplugin = "x.py"'])
def test_no_file_can_name_a_plugin(tmp_path, text):
    (tmp_path / "file.toml").write_text(text)
    for read in (hitless.read_scenario, hitless.campaign):
        with pytest.raises(hitless.InputError, match="opening a file runs no code"):
            read(tmp_path / "file.toml")

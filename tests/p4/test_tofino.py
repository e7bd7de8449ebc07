"""p4/tofino.p4 compiles and fits, and the script of p4-entries suits what the compiler made."""
import json
import re
from types import SimpleNamespace
from unittest.mock import Mock

import bmv2
import pytest
from program import SOURCE, run, tool

STAGES = 12


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    bmv2.require("p4c-barefoot")
    out = tmp_path_factory.mktemp("tofino")
    tool("p4c-barefoot", "--target", "tofino", "--arch", "tna", "-D__TARGET_TOFINO__=1", "-o", out,
         "--bf-rt-schema", out / "bfrt.json", "p4/tofino.p4", cwd=SOURCE, timeout=1200)
    return out


@pytest.mark.parametrize("side", ["ingress", "egress"])
def test_it_leaves_stages_free(compiled, side):
    """The compiler succeeds even if it needs more stages than there are."""
    stages = re.findall(rf"^stage (\d+) {side}:", (compiled / "pipe/tofino.bfa").read_text(), re.M)
    assert 0 < max(map(int, stages)) + 1 < STAGES


def test_times_are_compared_across_the_wrap(compiled):
    """A stateful ALU's other comparisons do not wrap, so an expired entry would look fresh."""
    comparisons = re.findall(r"- (?:lss|leq|grt|geq)\.(\w+) (?:lo|hi),",
                             (compiled / "pipe/tofino.bfa").read_text())
    assert set(comparisons) == {"uus"}


def test_the_assembler_takes_it(compiled):
    bmv2.require("bfas")
    tool("bfas", "-o", compiled / "pipe", compiled / "pipe/tofino.bfa")
    assert (compiled / "pipe/tofino.bin").stat().st_size > 0


def mock_table(table, entries):
    """Has the methods that BF Runtime derives from a table's schema, and checks their values."""
    keys = {}
    for key in table["key"]:
        keys[key["name"]] = key["type"].get("width", 32)
        if key["match_type"] == "LPM":
            keys[key["name"] + "_p_length"] = 8

    def method(widths, adds):
        def call(*words, **named):
            values = dict(zip(widths, words)) | named
            assert set(values) == set(widths)
            assert all(int(values[name]) < 2**width for name, width in widths.items())
            entries.extend([values] * adds)
            assert len(entries) <= table["size"]
        return call

    made = SimpleNamespace(clear=entries.clear)
    for action in table["action_specs"]:
        name = action["name"].rpartition(".")[2]
        data = {field["name"]: field["type"]["width"] for field in action["data"]}
        setattr(made, "add_with_" + name, method(keys | data, adds=True))
        if not table["has_const_default_action"]:
            setattr(made, "set_default_with_" + name, method(data, adds=False))
    return made


def test_the_script_names_only_what_the_program_has(compiled, tmp_path):
    bfrt, entries = SimpleNamespace(), {}
    for table in json.loads((compiled / "bfrt.json").read_text())["tables"]:
        if table["table_type"] == "MatchAction_Direct":
            *path, last = ["tofino", *table["name"].split(".")]
            node = bfrt
            for name in path:
                node = vars(node).setdefault(name, SimpleNamespace())
            setattr(node, last, mock_table(table, entries.setdefault(table["name"], [])))
    bfrt.mirror, bfrt.complete_operations = Mock(), Mock()
    (tmp_path / "full").write_text("\n".join([f"10.{n >> 8}.{n & 255}.0/24" for n in range(1024)]
                                             + [f"2001:db8:{n:x}::/48" for n in range(512)]))
    exec(run("p4-entries", "--target", "tofino", "--anonymize", "--zoom-networks",
             tmp_path / "full", "--monitor-port", 132, "--truncate", 384).stdout, {"bfrt": bfrt})
    assert sorted(filter(None, map(len, entries.values()))) == [256] * 16 + [512] * 2 + [1024] * 2
    session = bfrt.mirror.cfg.entry_with_normal.call_args.kwargs
    assert (session["ucast_egress_port"], session["max_pkt_len"]) == (132, 386)

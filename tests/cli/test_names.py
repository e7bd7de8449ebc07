"""--names on captures. The simulated call is from 10.77.0.2 or fd77::2, at 1750000000."""
import pytest
from histories import calls
from program import MEDIATAP, parse, run, tool

ISC = """authoring-byte-order little-endian;
lease 10.77.0.2 { starts 0 2025/06/15 10:00:00; ends 0 2025/06/15 11:00:00;
  binding state free; client-hostname "before"; }
lease 10.77.0.2 {
  starts 0 2025/06/15 15:00:00;
  ends 0 2025/06/15 16:00:00;
  binding state active;
  next binding state free;
  uid "\\001};\\"";
  client-hostname "b\\303\\274ro";
}
lease 10.77.0.2 { starts 1 2025/06/16 10:00:00; ends never; client-hostname "after"; }
"""
KEA = "address,hwaddr,client_id,valid_lifetime,expire,subnet_id,fqdn_fwd,fqdn_rev,hostname,state\n"
KEA6 = ("address,duid,valid_lifetime,expire,subnet_id,pref_lifetime,lease_type,iaid,prefix_len,"
        "fqdn_fwd,fqdn_rev,hostname,hwaddr,state\n")
ODHCPD6 = "# br-lan 00030001020000000002 12d687 "


@pytest.fixture
def named(call, tmp_path):
    """Gives the call's name by a file of this content, and the warnings."""
    def name_by(content, **options):
        path = tmp_path / "names"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        done = run("analyze", call, "--names", path, "--events", "call_end", **options)
        return (parse(done.stdout) or [{}])[0].get("client_name"), done.stderr
    return name_by


def kea(name, lifetime=3600, expire=1750001000, state=0):
    return f"10.77.0.2,,,{lifetime},{expire},1,0,0,{name},{state}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text, name", [
    ("# hosts\r\n::1 localhost\r\n10.77.0.2\tbüro alias # note\r\n10.77.0.2 second\r\n", "büro"),
    ("1750003600 aa:bb:cc:dd:ee:ff 10.77.0.2 büro 01:aa\nduid 00:01\n0 7 fd77::2 * *\n", "büro"),
    ("1740000000 aa:bb:cc:dd:ee:ff 10.77.0.2 expired *\n", None),
    ("0 aa:bb:cc:dd:ee:ff 10.77.0.2 * *\n", None),
    (ISC, "büro"),
    (KEA + "10.77.0.2,,,3600,1750001000,1,0,0,old,0\n10.77.0.2,,,3600,1750003000,1,0,0,büro.,0\n",
     "büro"),
    (KEA + "10.77.0.2,,,3600,1750001000,1,0,0,gone,0\n10.77.0.2,,,0,1749999000,1,0,0,gone,0\n",
     None),
    ("", None),
    (ISC[ISC.rindex("lease "):], None),
    (ISC + "lease 10.77.0.2 { starts 0 2025/06/15 15:00:00; ends 0 2025/06/15 15:30:00; "
     "binding state free; }", "büro"),
], ids=["hosts", "dnsmasq", "expired", "nameless", "isc", "kea", "released", "empty",
        "later", "freed"])
def test_a_call_gets_the_name_that_its_address_had_then(named, text, name, encoding):
    assert named(text.encode(encoding))[0] == name


@pytest.mark.parametrize("text, name", [
    ("43200 02:00:00:00:00:02 10.77.0.2 no-clock *\n", "no-clock"),
    ("# br-lan 020000000002 ipv4 desk 1750003600 a4d0002 32 10.77.0.2/32 \n", "desk"),
    ("# br-lan 2:0:0:0:0:2 ipv4 broken\\x20a_b -1 a4d0002 32 10.77.0.2/32\n", "a_b"),
    ("# br-lan 020000000002 ipv4 expired 0 a4d0002 32 10.77.0.2/32\n", None),
    ("# br-lan 020000000002 ipv4 - -1 a4d0002 32 10.77.0.2/32\n", None),
    ("# ask Anna about the printer before 9 on 10.77.0.2/32\n# 10.77.0.2 old\n", None),
    (KEA + kea("for-good", 2**32 - 1, 1740000000 + 2**32 - 1), "for-good"),
    (KEA + kea("asked-again", 2**32 - 1, 1760000000 + 2**32 - 1), "asked-again"),
    (KEA + kea("then") + kea("since", 2**32 - 1, 1760000000 + 2**32 - 1), "then"),
    (KEA + kea("not-yet", expire=1760000000), None),
    (KEA + kea("declined", state=1), None),
    ('lease 10.77.0.2 { ends 1 2161/07/21 00:00:00; client-hostname "b\\374ro\\000"; }', "büro"),
    ('lease 10.77.0.2 { ends never; binding state abandoned; client-hostname "lost"; }', None),
    ('lease 10.77.0.2 {\n on expiry { set a =\n "}"; }\n client-hostname "desk";\n}', "desk"),
    ("10.77.0.2 a0b1c2d3e4f5\n", "a0b1c2d3e4f5"),
    ("10.77.0.2 " + "ü" * 200, "ü" * 127),
])
def test_each_servers_ways_are_known(named, text, name):
    found, log = named(text)
    assert found == name and "the rest of the file" not in log


@pytest.mark.parametrize("text, name", [
    ("duid 00:01\n3600 7 fd77::2 no-clock 00:03:00:01:02:00:00:00:00:02\n", "no-clock"),
    ("duid 00:01\n1750003600 T7 fd77::2 temporary *\n", "temporary"),
    (ODHCPD6 + "desk 1750003600 2 128 2001:db8::2/128 fd77::2/128\n", "desk"),
    ("fd77::2\tdesk.lan\tdesk\n" + ODHCPD6 + "desk -1 2 128 fd77::2/128\n", "desk"),
    ("fd77::2\texpired\n" + ODHCPD6 + "expired 1740000000 2 128 fd77::2/128\n", None),
    (ODHCPD6 + "router -1 2 62 fd77::2/62\n", None),
    (KEA6 + "fd77::2,00:01,3600,1750001000,1,1800,0,1,128,0,0,desk.,,0\n", "desk"),
    (KEA6 + "fd77::2,00:01,3600,1750001000,1,1800,2,1,62,0,0,router.,,0\n", None),
])
def test_ipv6_leases_name_addresses_and_not_prefixes(call, named, text, name):
    run("simulate", "-w", call, "--duration", 4, "--ipv6")
    assert named(text)[0] == name


@pytest.mark.parametrize("own, beside, name", [
    (KEA, {".2": KEA + kea("two")}, "two"),
    ("", {".2": KEA + kea("two")}, "two"),
    ("\0" * 512, {".2": KEA + kea("two")}, "two"),
    (KEA, {".2": KEA + kea("two"), ".1": KEA + kea("one")}, "one"),
    (KEA + kea("own"), {".2": KEA + kea("two"), ".1": KEA + kea("one")}, "own"),
    (KEA, {".1": KEA + kea("one"), ".completed": KEA + kea("merged")}, "merged"),
    (KEA + kea("two", 0, 1749999000), {".2": KEA + kea("two")}, None),
    ("10.77.0.9 other\n", {".1": KEA + kea("one")}, None),
    ("", {".1": "10.77.0.2 backup\n"}, None),
], ids=["cleaned", "empty", "zeros", "cleaning", "renewed", "completed", "released", "hosts",
        "backup"])
def test_keas_older_files_are_read_as_kea_reads_them(named, tmp_path, own, beside, name):
    for suffix, text in beside.items():
        (tmp_path / f"names{suffix}").write_text(text)
    assert named(own)[0] == name


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig"])
def test_a_name_from_windows_is_shown_and_found(call, tmp_path, encoding):
    (tmp_path / "hosts").write_bytes("10.77.0.2\u00a0Jürgen’s-€\r\n".encode(encoding))
    run("analyze", call, "--names", tmp_path / "hosts", "--history", tmp_path / "h")
    (found,) = calls(tmp_path / "h", "--client", "Jürgen’s-€")
    assert found["client_name"] == "Jürgen’s-€"


@pytest.mark.parametrize("text, name, warning", [
    ("10.77.0.2 desk\n" + "\0" * 99999, "desk", ":2: zero bytes"),
    ("10.77.0.9 other\n10.77.0.2 hal\0\0\0", None, ":2: zero bytes"),
    ("0 aa 10.77.0.9 other *\n0 aa 10.77.0.2 hal", None, "names no address"),
    ("\x1b[2J\r\n\r\n10.77.0.2 desk\r\n", "desk", ':1: " [2J" names no address'),
    (KEA + kea("desk") + kea("half")[:-4], "desk", "is not as a DHCP server writes it"),
    ('lease 10.77.0.2 {\n\0\0\0\n client-hostname "other";\n}\n', None, ":2: zero bytes"),
    ('\0\0\0\0;\n}\nlease 10.77.0.2 { client-hostname "desk"; }', "desk", ":1: zero bytes"),
    ('lease 10.77.0.9 {\n endlease 10.77.0.2 { client-hostname "desk"; }', "desk", ":2: "),
    ('lease 10.77.0.2 {\n ends 0 15.06.25 10:00;\n client-hostname "desk"; }', None, ":2: "),
    ('lease 10.77.0.2 {\n client-hostname "desk";\n', None, "in the middle of a lease"),
], ids=lambda value: repr(value)[:30])
def test_damage_is_told_once_and_gives_no_wrong_name(named, text, name, warning):
    found, log = named(text)
    assert found == name and warning in log and len(log.splitlines()) == 1


@pytest.mark.parametrize("text", ["", "# soon\n", KEA, "0 aa:bb 10.77.0.2 * *\n", "10.77.0.2\n",
                                  'ia-na "a" {\n iaaddr fd77::2 { ends never; }\n}\n'])
def test_a_file_without_names_gets_a_warning(named, text):
    assert "has no names in it" in named(text)[1]


def test_a_file_that_names_only_others_gets_none(named):
    assert named("10.77.0.9 other\n") == (None, "")


def test_a_file_that_is_of_no_use_is_refused(call, named, tmp_path):
    assert "names no address" in named("Dear all,\n" + ISC, status=1)[1]
    assert "names no address" in named("10.77.0.2 02:00:00:00:00:02 desk\n", status=1)[1]
    assert "server writes it" in named((KEA + kea("desk")).replace(",", "\t"), status=1)[1]
    assert "zero bytes" in named(bytes(4096), status=1)[1]
    with (tmp_path / "huge").open("w") as huge:
        huge.truncate(2**40)
    for name, cause in ("none", "No such file"), (".", "Is a directory"), ("huge", "64 MiB"):
        assert cause in run("analyze", call, "--names", tmp_path / name, status=1).stderr


def test_a_large_isc_file_is_not_held_in_memory(call, tmp_path):
    def peak_mb(text):
        (tmp_path / "names").write_text(text)
        done = tool("time", "-f", "%M", MEDIATAP, "analyze", call, "--names", tmp_path / "names")
        assert "büro" in done.stdout
        return int(done.stderr) / 1000

    large = ISC + "".join(f"""lease 10.1.{n >> 8}.{n & 255} {{
  starts 0 2025/06/15 15:00:00;
  ends 0 2025/06/15 16:00:00;
  cltt 0 2025/06/15 15:00:00;
  binding state active;
  next binding state free;
  rewind binding state free;
  hardware ethernet 02:00:00:00:{n >> 8:02x}:{n & 255:02x};
  client-hostname "desk-{n}";
}}
""" for n in range(50000))
    if b"__asan_init" in MEDIATAP.read_bytes():
        pytest.skip("the sanitizer keeps what is freed")
    assert peak_mb(large) - peak_mb(ISC) < 10 < len(large) / 1e6

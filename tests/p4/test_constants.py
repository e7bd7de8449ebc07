"""C and P4 say the same about Zoom's format. These tests need no P4 tool."""
import re

from program import SOURCE, tool

HEADERS = SOURCE / "include/mediatap"


def without_comments(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)


def p4_text():
    return "".join(map(without_comments, sorted(SOURCE.glob("p4/*.p4"))))


def c_defines(*names):
    text = "".join(without_comments(HEADERS / name) for name in names)
    return {name: int(value, 0) for name, value in re.findall(r"#define (\w+) (\d\w*) *\n", text)}


def p4_layout(name):
    """Each field's offset in bytes, and the size, as the P4 compiler gets them."""
    text = tool("cpp", "-P", "-undef", "-x", "c", SOURCE / "p4/headers.p4").stdout
    offsets, bits = {}, 0
    for width, field in re.findall(r"bit<([\d ()*+-]+)> (\w+);",
                                   re.search(rf" {name} {{(.*?)}}", text, re.S)[1]):
        offsets[field] = bits / 8
        bits += eval(width)
    return offsets | {"size": bits / 8}


def test_p4_has_no_zoom_constant_of_its_own():
    wire, text = c_defines("zoom_wire.h"), p4_text()
    assert set(re.findall(r"\bZOOM_\w+", text)) <= set(wire)
    assert not re.search(r"(#\s*(define|undef)|const \S+)\s+ZOOM_", text)
    numbers = {int(word, 0) for word in re.findall(r"\b(?:0x[0-9a-f]+|[1-9]\d*)\b", text)}
    assert not numbers & {value for value in wire.values() if value > 256}


def test_p4_matches_on_no_number_but_zero_and_one():
    for name in ("zoom_parser.p4", "filter.p4", "media.p4"):
        cases = re.findall(r"^ {6}([^:=\n]+): [\w.(), ]+;$",
                           without_comments(SOURCE / "p4" / name), re.M)
        assert cases
        for case in cases:
            assert set(re.findall(r"(?<![<\w])(?<!>> )\d\w*", case)) <= {"0", "1"}, case


def test_the_headers_have_the_offsets_of_c():
    wire = c_defines("zoom_wire.h")
    before_rtp = p4_layout("zoom_message_h")["size"]
    assert [p4_layout(name)[field] for name, field in [
        ("zoom_probe_t", "attribute"), ("zoom_ping_t", "counter_high"), ("zoom_wrapper_t", "zeros"),
        ("zoom_signed_t", "signature"), ("zoom_data_h", "size"), ("zoom_data_2019_h", "size"),
        ("zoom_wrapper_h", "size"), ("zoom_message_h", "header_size")]] \
        == [wire["ZOOM_" + name] for name in (
            "STUN_ATTRIBUTE_AT", "PING_TOKEN_AT", "SCREEN_WRAPPER_ZEROS_AT", "SIGNATURE_AT",
            "DATA_SIZE", "DATA_SIZE_2019", "WRAPPER_SIZE", "HEADER_SIZE_AT")]
    assert [before_rtp + p4_layout(f"zoom_{kind}_h")["size"] for kind in ("audio", "video", "short")
            ] == [wire["ZOOM_AUDIO_HEADER_SIZE"] + wire["ZOOM_AUDIO_LENGTH_SIZE"],
                  wire["ZOOM_VIDEO_HEADER_SIZE"], wire["ZOOM_SHORT_HEADER_SIZE"]]
    assert p4_layout("rtp_h")["size"] == c_defines("datapath/rtp.h")["RTP_SIZE"]


def test_both_know_the_same_message_types():
    in_c = re.findall(r"ZOOM_BIT\((ZOOM_\w+)\)", (HEADERS / "datapath/zoom_message.h").read_text())
    assert set(re.findall(r"(ZOOM_\w+): bare_message;", p4_text())) == set(in_c) != set()


def test_both_have_the_same_ethertypes():
    in_p4 = {name: int(value, 0) for name, value in re.findall(r"(ETHERTYPE_\w+) = (\w+);",
                                                               p4_text())}
    assert in_p4 and in_p4.items() <= c_defines("ethertypes.h").items()


def test_both_number_the_media_alike():
    in_c = re.findall(r"MT_MEDIA_(\w+),", (HEADERS / "flow.h").read_text())
    in_p4 = re.findall(r"(\w+) = (\d)", re.search(r"> Media {(.*)}", p4_text())[1])
    assert in_p4 == [(name, str(number)) for number, name in enumerate(in_c)]


def test_flows_and_streams_are_idle_after_the_same_time():
    agent = "".join(path.read_text() for path in SOURCE.glob("user/capture/datapath/expiry.*"))
    for what in ("Flow", "Stream"):
        assert re.search(rf"{what.upper()}_IDLE = TICKS\((\d+)\)", p4_text())[1] \
            == re.search(rf"k{what}Timeout = (\d+)s", agent)[1]


def test_the_entries_allow_for_the_header_of_a_mirrored_packet():
    assert p4_layout("listed_t")["size"] == c_defines("switch.h")["SWITCH_MIRROR_HEADER_SIZE"]

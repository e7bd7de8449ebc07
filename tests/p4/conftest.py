import bmv2
import pcap
import pytest
from program import run


@pytest.fixture(scope="session")
def replaying(tmp_path_factory):
    return bmv2.compile_program(tmp_path_factory.mktemp("replaying"), "-DREPLAY")


@pytest.fixture
def start(tmp_path):
    """Starts a switch with a compiled program, and loads what p4-entries prints for the options."""
    switches = []

    def started(program, *options):
        switches.append(bmv2.Switch(program, tmp_path / f"switch{len(switches)}"))
        switches[-1].load(*options)
        return switches[-1]

    yield started
    for switch in switches:
        switch.close()


@pytest.fixture
def through(start, replaying):
    """The frames that a new switch makes of some packets."""
    def frames(packets, *options):
        switch = start(replaying, *options)
        switch.send(packets)
        return switch.finish()

    return frames


@pytest.fixture
def kept_by_host(tmp_path):
    """What `mediatap capture` keeps of some packets."""
    def kept(packets, *options):
        run("capture", "--app", "zoom", "-r", "-", "-w", tmp_path / "kept.pcap", *options,
            input=pcap.as_pcap(packets))
        return pcap.read(tmp_path / "kept.pcap")

    return kept


@pytest.fixture
def captured(kept_by_host):
    """The same as frames, as the switch gives them."""
    return lambda packets, *options: [packet.data for packet in kept_by_host(packets, *options)]


@pytest.fixture
def listed(tmp_path):
    """Options that list the simulator's servers, and not its peers."""
    (tmp_path / "networks").write_text("198.18.0.0/16 2001:2::/112")
    return ["--zoom-networks", tmp_path / "networks"]


@pytest.fixture
def simulated(tmp_path):
    """Calls that go peer-to-peer and back, among plain RTP and downloads."""
    def packets(*options, others=("--rtp-calls", 1, "--downloads", 2)):
        run("simulate", "-w", tmp_path / "calls.pcap", "--duration", 7, "--meetings", 2, "--screen",
            "--p2p", "3+2", *others, *options)
        return bmv2.stamped(pcap.read(tmp_path / "calls.pcap"))

    return packets

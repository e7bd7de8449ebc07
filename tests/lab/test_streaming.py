"""FFmpeg plays HLS from nginx over HTTPS, through the gateway."""
import os

import pytest
from program import of_type, on_terminal, tool, wait_for

PORTS = {"video": 8441, "audio": 8442, "download": 8443}
NGINX = """daemon off; master_process off; pid {0}/nginx.pid; error_log stderr;
events {{}}
http {{
  access_log off;
  client_body_temp_path {0}; proxy_temp_path {0}; fastcgi_temp_path {0};
  uwsgi_temp_path {0}; scgi_temp_path {0};
  server {{
    {1}
    ssl_certificate {0}/cert.pem; ssl_certificate_key {0}/key.pem; root {0};
  }}
}}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if os.geteuid() != 0:
        pytest.skip("needs root")
    folder = tmp_path_factory.mktemp("site")
    tool(*"openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=lab "
         "-addext subjectAltName=IP:198.18.0.2".split(), cwd=folder)
    for name, source in [("video", "testsrc2=s=640x360:r=25 -preset ultrafast -g 75 -b:v 1200k"),
                         ("audio", "anoisesrc -c:a aac -b:a 128k")]:
        tool(*f"ffmpeg -v error -f lavfi -i {source} -t 21 -hls_time 3 -hls_playlist_type vod "
             f"{name}.m3u8".split(), cwd=folder)
    (folder / "large").write_bytes(bytes(60_000_000))
    listen = " ".join(f"listen 198.18.0.2:{port} ssl;" for port in PORTS.values())
    (folder / "nginx.conf").write_text(NGINX.format(folder, listen))
    return folder


@pytest.mark.parametrize("offloads", ["on", "off"])
def test_video_is_called_video_and_audio_and_a_download_are_not(lab, site, offloads):
    for host, link in [("server", "eth0"), ("gateway", "wan"), ("gateway", "lan")]:
        lab.shell(host, f"ethtool -K {link} tso {offloads} gso {offloads} gro {offloads}")
    # A player takes a segment at once. FFmpeg reads as it plays, so its socket must hold one.
    lab.shell("client", "sysctl -qw net.ipv4.tcp_rmem='4096 4194304 6291456'")
    lab.start("server", "nginx", "-e", "stderr", "-c", site / "nginx.conf")
    wait_for(lambda: "8443" in lab.shell("server", "ss -ltn"))
    monitor = lab.monitor("-i", "lan")
    tcpdump = lab.tcpdump("lan", lab.folder / "c", "-s", 96)
    direct = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    players = [lab.start("client", *"ffmpeg -v error -nostdin -re -http_multiple 0 -i".split(),
                         f"https://198.18.0.2:{PORTS[name]}/{name}.m3u8", "-f", "null", "-",
                         env=direct) for name in ("video", "audio")]
    lab.run("client", "curl", "-sS", "--cacert", site / "cert.pem", "--limit-rate", "8M",
            "-o", "/dev/null", "https://198.18.0.2:8443/large", env=direct)
    assert [player.wait(120) for player in players] == [0, 0]
    tcpdump.stop()

    ended = {flow["server_port"]: flow for flow in of_type(monitor.stop(), "streaming_end")}
    assert {name: ended[port]["verdict"] == "video" for name, port in PORTS.items()} \
        == {"video": True, "audio": False, "download": False}
    # A merged packet counts as its segments.
    assert 1300 < ended[PORTS["download"]]["down_mean_payload_bytes"] <= 1448
    assert "Video to 10.77.0.2" in on_terminal("analyze", lab.folder / "c")

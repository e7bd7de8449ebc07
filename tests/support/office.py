"""A small office with real telephones, in network namespaces of its own.

    phone 10.10.0.11 -+                wan0 - modem - isp -+
    pc    10.10.0.20 -+- br0  gateway                      +- core - far
    pbx   10.10.0.5  -+                wan1 ---------------+

The gateway masquerades. The modem is a bridge, and `far` has the carrier and the other party.
"""
import contextlib
import os
import signal
import subprocess
import time

from baresip import Baresip
from lab import Lab
from program import of_type, wait_for

PHONE, PC, PBX, GATEWAY = "10.10.0.11", "10.10.0.20", "10.10.0.5", "10.10.0.1"
WAN0, FIRST_ROUTER, FAR, CARRIER = "198.18.1.2", "198.18.1.1", "198.18.3.2", "198.18.3.5"
QUIET = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
SMALL = ["--max-flows", 4096, "--max-streams", 256, "--max-candidates", 256, "--ring-size", 1024]

LINKS = [("gateway", "p1", "phone", "eth0"), ("gateway", "p2", "pc", "eth0"),
         ("gateway", "p3", "pbx", "eth0"), ("gateway", "wan0", "modem", "in"),
         ("modem", "out", "isp", "in"), ("isp", "out", "core", "in"),
         ("gateway", "wan1", "core", "spare"), ("core", "out", "far", "eth0")]
BRIDGES = {"gateway": ["p1", "p2", "p3"], "modem": ["in", "out"]}
# Each IPv4 address has an IPv6 one beside it.
ADDRESSES = [("phone", "eth0", PHONE), ("pc", "eth0", PC), ("pbx", "eth0", PBX),
             ("gateway", "br0", GATEWAY), ("gateway", "wan0", WAN0), ("isp", "in", FIRST_ROUTER),
             ("isp", "out", "198.18.2.1"), ("core", "in", "198.18.2.2"),
             ("core", "out", "198.18.3.1"), ("far", "eth0", FAR), ("far", "eth0", CARRIER),
             ("gateway", "wan1", "198.18.4.2"), ("core", "spare", "198.18.4.1")]
NEXT_HOPS = [("phone", GATEWAY), ("pc", GATEWAY), ("pbx", GATEWAY), ("gateway", FIRST_ROUTER),
             ("gateway", "198.18.4.1"), ("isp", "198.18.2.2"), ("core", "198.18.2.1"),
             ("far", "198.18.3.1")]

PROXY = """
children=1
disable_tcp=yes
auto_aliases=no
log_stderror=yes
{listen}
{modules}
modparam("rtpengine", "rtpengine_sock", "udp:127.0.0.1:2223")
{settings}
request_route {{
  force_rport();
  {first}
  if (has_totag()) {{ loose_route(); handle_ruri_alias(); t_relay(); exit; }}
  if (is_method("CANCEL")) {{ t_relay(); exit; }}
  record_route();
  set_contact_alias();
  rtpengine_manage("replace-session-connection ICE=remove media-handover {flags}");
  {onward}
  t_on_reply("ANSWER");
  t_relay();
}}
onreply_route[ANSWER] {{
  if (has_body()) rtpengine_manage("replace-session-connection ICE=remove media-handover");
}}
"""


def in_ipv6(address):
    first, _, network, host = address.split(".")
    return f"fd10::{host}" if first == "10" else f"2001:2:0:{network}::{host}"


class Office(Lab):
    def __init__(self, folder):
        self.folder, self.processes, self.hosts = folder, [], {}
        # A namespace lasts as long as the process that holds it.
        for host in ("phone", "pc", "pbx", "gateway", "modem", "isp", "core", "far"):
            self.hosts[host] = subprocess.Popen(["unshare", "-n", "sh", "-c", "echo; exec cat"],
                                                stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self.hosts[host].stdout.readline()
        lines = {host: ["link set lo up"] for host in self.hosts}
        for host in self.hosts:
            self.shell(host, "sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 "
                       "net.ipv6.conf.default.accept_dad=0; nft 'add table inet lab;" + "".join(
                           f"add chain inet lab {hook} {{ type filter hook {hook} priority 0; }};"
                           for hook in ("input", "forward", "postrouting")) + "'")
        for host, link, peer, its_link in LINKS:
            self.run(host, "ip", "link", "add", "name", link, "type", "veth", "peer", "name",
                     its_link, "netns", self.hosts[peer].pid)
            lines[host].append(f"link set dev {link} up")
            lines[peer].append(f"link set dev {its_link} up")
        for host, ports in BRIDGES.items():
            lines[host] += ["link add br0 up type bridge",
                            *(f"link set dev {port} master br0" for port in ports)]
        for host, link, address in ADDRESSES:
            lines[host] += [f"address add {address}/24 dev {link}",
                            f"address add {in_ipv6(address)}/64 dev {link} nodad"]
        for metric, (host, hop) in enumerate(NEXT_HOPS, 1):
            lines[host] += [f"route add default via {one} metric {metric}"
                            for one in (hop, in_ipv6(hop))]
        for host, batch in lines.items():
            self.run(host, "ip", "-batch", "-", input="\n".join(batch) + "\n")
        self.nft("gateway", "add chain inet lab nat { type nat hook postrouting priority 100; };"
                 'add rule inet lab nat oifname "wan*" masquerade')

    def __exit__(self, *_):
        for process in self.processes:
            if process.poll() is None:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        for holder in self.hosts.values():
            holder.communicate()

    def inside(self, host):
        return ["nsenter", f"--net=/proc/{self.hosts[host].pid}/ns/net"]

    def start(self, host, *words, **options):
        return super().start(host, "setpriv", "--pdeathsig", "TERM", *words,
                             start_new_session=True, **options)

    def nft(self, host, rules):
        self.run(host, "nft", "-f", "-", input=rules + "\n")

    def lose(self, host, match, percent=12):
        """Evenly, so that the figure is certain, and apart for probes and for media."""
        for protocols in ("udp", "{ icmp, icmpv6 }"):
            self.nft(host, f"add rule inet lab postrouting {match} meta l4proto {protocols} "
                     f"numgen inc mod {round(100 / percent)} 0 drop")

    def watch(self, *words, **options):
        return self.monitor("-i", "br0", "--wan", "wan0", "--local-networks",
                            "10.10.0.0/24,fd10::/64", *SMALL, *words, patience=90, **options)

    def proxy(self, host, addresses, onward, first="", modules=(), settings=""):
        """Kamailio, with rtpengine as its relay. Of two addresses, the first is inside."""
        folder = self.folder / f"proxy-{host}"
        folder.mkdir()
        self.start(host, "rtpengine", "--config-file=none", "--foreground", "--log-stderr",
                   "--table=-1", "--num-threads=1", "--media-num-threads=0",
                   "--listen-ng=127.0.0.1:2223",
                   *(f"--interface=n{i}/{one}" for i, one in enumerate(addresses)), **QUIET)
        wait_for(lambda: ":2223" in self.shell(host, "ss -lun"), 60)
        (folder / "config").write_text(PROXY.format(
            listen="\n".join(f"listen=udp:{bracketed(one)}:5060" for one in addresses)
            + ("\nmhomed=1" if len(addresses) > 1 else ""),
            modules="\n".join(f'loadmodule "{name}.so"' for name in (
                "tm", "sl", "rr", "pv", "textops", "siputils", "nathelper", "rtpengine", *modules)),
            settings=settings, first=first, onward=onward,
            flags="direction=n0 direction=n1" if len(addresses) > 1 else ""))
        with (folder / "log").open("w") as log:
            self.start(host, "kamailio", "-DD", "-E", "-m", 16, "-M", 8, "-f", folder / "config",
                       "-Y", folder, "-w", folder, stdout=log, stderr=log)
        wait_for(lambda: ":5060" in self.shell(host, "ss -lun"), 60)

    def carrier(self, first="", ipv6=False):
        far, carrier = (in_ipv6(one) if ipv6 else one for one in (FAR, CARRIER))
        self.proxy("far", [carrier], f'$ru = "sip:bert@{bracketed(far)}:5080";', first)

    def registrar(self):
        """It takes any user with the password "secret", and rings whoever has registered."""
        self.proxy("far", [CARRIER], 'if (!lookup("location")) exit;', """
            if (is_method("REGISTER")) {
              if (!pv_www_authenticate("lab", "secret", "0")) { www_challenge("lab", "0"); exit; }
              fix_nated_register(); save("location"); exit;
            }""", ("auth", "usrloc", "registrar"),
                   'modparam("nathelper|registrar", "received_avp", "$avp(received)")')

    def register(self, host, address, user, password="secret"):
        return Baresip(self, host, address, user,
                       account=f"<sip:{user}@{CARRIER}>;regint=600;auth_pass={password}")

    def pbx(self, host="pbx", addresses=(PBX,)):
        self.proxy(host, addresses, f'$rd = "{CARRIER}";')

    def telephones(self, encryption="", near=PHONE, far=FAR):
        self.anna = Baresip(self, "phone", bracketed(near), "anna", encryption=encryption)
        self.bert = Baresip(self, "far", bracketed(far), "bert", encryption=encryption)
        self.calls = 0

    def connect(self, server=CARRIER):
        self.calls += 1
        self.anna.do(f"dial sip:bert@{server}")
        self.bert.wait_for("Incoming call", self.calls)
        self.bert.do("accept")
        self.anna.wait_for("Call established", self.calls)

    def upload(self, seconds, *words):
        self.start("far", "iperf3", "-s", "-1", "-B", FAR, **QUIET)
        wait_for(lambda: "5201" in self.shell("far", "ss -ltn"))
        self.run("pc", "iperf3", "-c", FAR, "-t", seconds, "-P", 6, "-C", "reno", *words)


def bracketed(address):
    return f"[{address}]" if ":" in address else address


def last_calls(monitor, after_s=0):
    time.sleep(after_s)
    return of_type(monitor.stop(), "call_end")

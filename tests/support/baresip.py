"""A real softphone on one of the lab's hosts."""
import json
import math
import struct
import subprocess
import wave

from program import wait_for


class Baresip:
    def __init__(self, lab, host, address, user, transport="udp", encryption="", trunk=None,
                 account=None):
        """With a `trunk`, it is a back-to-back PBX, and passes each call on to there."""
        self.lab, self.host, folder = lab, host, lab.folder / host
        folder.mkdir()
        lab.shell(host, "nft insert rule inet lab input ip daddr 127.0.0.1 accept")
        with wave.open(str(folder / "tone.wav"), "wb") as tone:
            tone.setparams((1, 2, 8000, 0, "NONE", ""))
            tone.writeframes(b"".join(struct.pack("<h", round(8000 * math.sin(i / 3)))
                                      for i in range(8000)) * 120)
        (folder / "config").write_text(f"""
            sip_listen {address}:5080
            net_interface {address.strip("[]")}
            rtp_ports 20000-20100
            audio_source {"aubridge,nowhere" if trunk else f"aufile,{folder}/tone.wav"}
            audio_player aubridge,nowhere
            audio_alert aubridge,nobody
            ctrl_tcp_listen 127.0.0.1:4444
            module_path /usr/lib/baresip/modules
            """ + "".join(f"module {name}.so\n" for name in
                          ("g711", "aufile", "aubridge", "srtp"))
            + "module_app account.so\nmodule_app ctrl_tcp.so\n"
            + f"module_app {'b2bua' if trunk else 'menu'}.so\n")
        account = account or f"<sip:{user}@{address}:5080;transport={transport}>;regint=0"
        (folder / "accounts").write_text(
            f"{account}{encryption}\n"
            if not trunk else f"<sip:bert@{address}:5080>;regint=0;b2bua=inbound\n"
            f'<sip:{user}@{address}:5080>;regint=0;b2bua=outbound;outbound="{trunk}"\n')
        self.log = folder / "log"
        with self.log.open("w") as log:
            lab.start(host, "stdbuf", "-oL", "baresip", "-f", folder, stdin=subprocess.DEVNULL,
                      stdout=log, stderr=log)
        self.wait_for("baresip is ready")

    def wait_for(self, words, times=1):
        wait_for(lambda: self.log.read_text(errors="replace").count(words) >= times, 60)

    def do(self, command):
        name, _, parameters = command.partition(" ")
        text = json.dumps({"command": name, "params": parameters})
        # An event may come before the response. Closing then would discard the command.
        script = """exec 3<>/dev/tcp/127.0.0.1/4444; printf %s "$0" >&3
            until [[ $part == *'"response"'* ]]; do read -r -t 20 -d , part <&3 || exit; done"""
        self.lab.run(self.host, "bash", "-c", script, f"{len(text)}:{text},")

/// The yardstick for `analyze`: libpcap reads a capture, and nothing is done with it.
#include <pcap/pcap.h>

#include <array>
#include <cstdio>

int main(int argc, char** argv) {
  std::array<char, PCAP_ERRBUF_SIZE> error{};
  pcap_t* capture = argc == 2 ? pcap_open_offline(argv[1], error.data()) : nullptr;
  if (capture == nullptr) {
    std::fprintf(stderr, "usage: pcap_loop FILE\n%s\n", error.data());
    return 1;
  }
  pcap_pkthdr* header = nullptr;
  const u_char* data = nullptr;
  long packets = 0;
  while (pcap_next_ex(capture, &header, &data) == 1) {
    ++packets;
  }
  pcap_close(capture);
  std::printf("%ld\n", packets);
}

#include "capture/live/netlink.hpp"

#include <libmnl/libmnl.h>

#include <memory>

#include "mediatap/descriptor.hpp"

namespace mediatap {

std::vector<ByteView> Attributes::all(std::uint16_t type) const {
  std::vector<ByteView> values;
  const auto* end = bytes_.bytes().data() + bytes_.size();
  for (const auto* at = reinterpret_cast<const nlattr*>(bytes_.bytes().data());
       mnl_attr_ok(at, static_cast<int>(end - reinterpret_cast<const std::uint8_t*>(at)));
       at = mnl_attr_next(at)) {
    if (mnl_attr_get_type(at) == type) {
      values.emplace_back(Bytes(static_cast<const std::uint8_t*>(mnl_attr_get_payload(at)),
                                mnl_attr_get_payload_len(at)));
    }
  }
  return values;
}

ByteView Attributes::first(std::uint16_t type) const {
  const std::vector<ByteView> values = all(type);
  return values.empty() ? ByteView() : values.front();
}

std::uint32_t Attributes::u32(std::uint16_t type) const { return be32toh(first(type).u32(0)); }

std::string Attributes::text_of(ByteView value) {
  const std::string text(value.bytes().begin(), value.bytes().end());
  return text.substr(0, text.find('\0'));
}

void netlink_payloads(int bus, std::uint16_t type, std::span<const std::byte> header,
                      const std::function<void(ByteView)>& take) {
  constexpr std::size_t kLargestPart = 32768;
  const std::unique_ptr<mnl_socket, int (*)(mnl_socket*)> socket(mnl_socket_open(bus),
                                                                 mnl_socket_close);
  std::vector<char> buffer(kLargestPart);
  nlmsghdr* request = mnl_nlmsg_put_header(buffer.data());
  request->nlmsg_type = type;
  request->nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP;
  std::memcpy(mnl_nlmsg_put_extra_header(request, header.size()), header.data(), header.size());
  int result = socket && mnl_socket_sendto(socket.get(), request, request->nlmsg_len) >= 0
                   ? MNL_CB_OK
                   : MNL_CB_ERROR;
  std::vector<ByteView> payloads;
  const auto collect = [](const nlmsghdr* message, void* list) -> int {
    static_cast<std::vector<ByteView>*>(list)->emplace_back(
        Bytes(static_cast<const std::uint8_t*>(mnl_nlmsg_get_payload(message)),
              mnl_nlmsg_get_payload_len(message)));
    return MNL_CB_OK;
  };
  while (result > MNL_CB_STOP) {
    const ssize_t size = mnl_socket_recvfrom(socket.get(), buffer.data(), buffer.size());
    result = size <= 0 ? MNL_CB_ERROR
                       : mnl_cb_run(buffer.data(), static_cast<std::size_t>(size), 0, 0, collect,
                                    &payloads);
    for (const ByteView payload : std::exchange(payloads, {})) {
      take(payload);
    }
  }
  // A list that changed meanwhile is still good enough.
  if (result == MNL_CB_ERROR && errno != EINTR) {
    throw_errno("cannot ask the kernel about the network");
  }
}

}  // namespace mediatap

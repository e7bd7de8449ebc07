#include "cli/left_out/left_out.hpp"
#include "notify/receiver.hpp"

namespace mediatap {

std::unique_ptr<Receiver> make_webhook(const std::string& /*url*/) {
  throw LeftOut("--webhook", "MEDIATAP_WEBHOOK");
}

}  // namespace mediatap

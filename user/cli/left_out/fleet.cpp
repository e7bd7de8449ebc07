#include "cli/left_out/left_out.hpp"
#include "history/archive.hpp"

namespace mediatap {

std::unique_ptr<Archive> open_fleet_archive(const std::string& /*url*/,
                                            Maybe<Duration> /*patience*/) {
  throw LeftOut("--fleet", "MEDIATAP_FLEET");
}

}  // namespace mediatap

#include "cli/commands.hpp"
#include "cli/left_out/left_out.hpp"

namespace mediatap {

int run_top(const Options& /*options*/) { throw LeftOut("top", "MEDIATAP_TOP"); }

}  // namespace mediatap

#include "cli/commands.hpp"
#include "cli/left_out/left_out.hpp"

namespace mediatap {

int run_serve(const Options& /*options*/) { throw LeftOut("serve", "MEDIATAP_PAGE"); }

}  // namespace mediatap

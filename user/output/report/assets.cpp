#include "output/report/assets.hpp"

#include "chart_js.embedded.hpp"
#include "chart_licence.embedded.hpp"
#include "style_css.embedded.hpp"

namespace mediatap {

const std::string& shared_script() {
  using namespace embedded;
  static const std::string script =
      std::string("/*\n")
          .append(kChartLicence)
          .append("*/\n")
          .append(kChartJs.substr(0, kChartJs.find("//# sourceMappingURL")));
  return script;
}

std::string_view shared_style() { return embedded::kStyleCss; }

}  // namespace mediatap

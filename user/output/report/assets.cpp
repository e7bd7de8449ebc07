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

std::string filled(std::string_view page,
                   std::initializer_list<std::pair<std::string_view, std::string_view>> contents) {
  std::string whole;
  for (const auto& [mark, content] : contents) {
    const std::size_t at = page.find(mark);
    whole.append(page.substr(0, at)).append(content);
    page.remove_prefix(at + mark.size());
  }
  return whole.append(page);
}

}  // namespace mediatap

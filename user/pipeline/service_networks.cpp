#include "pipeline/service_networks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "analysis/measure/service/service_table.hpp"
#include "capture/text/network_list.hpp"
#include "service_networks.embedded.hpp"

namespace mediatap {
namespace {

Text service_of(const std::filesystem::path& file) {
  const auto table = service_table();
  const auto found = std::ranges::find(table, file.stem().string(), &Service::name);
  if (found == table.end()) {
    std::string names;
    for (const Service& service : table) {
      names += fmt::format(" {}.txt", service.name);
    }
    throw std::runtime_error(
        fmt::format("{} is named for no service; the lists are{}", file.string(), names));
  }
  return found->name;
}

}  // namespace

ServiceAt read_service_networks(const std::string& folder) {
  std::map<Text, NetworkList> lists;
  for (const auto& [name, text] : embedded::kServiceNetworks) {
    lists[service_of(name)] = NetworkList::parse(text, "the built-in address list");
  }
  if (!folder.empty()) {
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
      // Editors and dpkg leave their copies beside a file.
      const std::filesystem::path& file = entry.path();
      if (file.extension() == ".txt" && !file.filename().string().starts_with('.')) {
        lists[service_of(file)] = NetworkList::read(file);
      }
    }
    if (error) {
      throw std::runtime_error(
          fmt::format("cannot read the folder of address lists {}: {}", folder, error.message()));
    }
  }
  return [lists = std::move(lists)](const Address& address) {
    const auto found = std::ranges::find_if(
        lists, [&](const auto& list) { return list.second.contains(address); });
    return found == lists.end() ? Text() : found->first;
  };
}

}  // namespace mediatap

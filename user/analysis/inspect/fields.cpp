#include "analysis/inspect/fields.hpp"

#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>
#include <vector>

namespace mediatap {
namespace {

constexpr std::size_t kFewestSamples = 4;
constexpr std::size_t kMostIdentifiers = 16;
/// A counter may be shared with packets of another type, and so skip.
constexpr std::int64_t kLargestCount = 16;

struct Point {
  double seconds;
  double value;  // unwrapped
};

double correlation(const std::vector<Point>& points) {
  const auto n = static_cast<double>(points.size());
  double x = 0;
  double y = 0;
  for (const Point& point : points) {
    x += point.seconds / n;
    y += point.value / n;
  }
  double xx = 0;
  double yy = 0;
  double xy = 0;
  for (const Point& point : points) {
    xx += (point.seconds - x) * (point.seconds - x);
    yy += (point.value - y) * (point.value - y);
    xy += (point.seconds - x) * (point.value - y);
  }
  return xx * yy > 0 ? xy / std::sqrt(xx * yy) : 0;
}

bool rises(const Maybe<Field>& field) {
  return field && (field->kind == FieldClass::kCounter || field->kind == FieldClass::kClock);
}

}  // namespace

Text name_of(FieldClass kind) {
  return std::array<Text, 5>{"constant", "identifier", "counter", "clock",
                             "random"}[static_cast<std::size_t>(kind)];
}

Maybe<Field> classify(const Datagrams& datagrams, std::size_t offset, std::size_t width) {
  std::set<std::uint32_t> values;
  std::vector<Point> points;
  std::size_t counts = 0;
  std::size_t advances = 0;
  std::size_t leaps = 0;
  Field field{offset, width};
  std::uint32_t last = 0;
  for (const Datagram* datagram : datagrams) {
    if (!datagram->view().has(offset, width)) {
      continue;
    }
    const std::uint32_t value = datagram->value_at(offset, width);
    const auto unused_bits = static_cast<int>(32 - 8 * width);
    const std::int64_t step =
        static_cast<std::int32_t>((value - std::exchange(last, value)) << unused_bits) >>
        unused_bits;
    values.insert(value);
    const double seconds = to_seconds(datagram->time - datagrams.front()->time);
    if (points.empty()) {
      field.first_value = value;
      points.push_back({seconds, 0});
      continue;
    }
    points.push_back({seconds, points.back().value + static_cast<double>(step)});
    advances += step > 0 ? 1 : 0;
    counts += step > 0 && step <= (width == 1 ? 2 : kLargestCount) ? 1 : 0;
    // A step across a large part of the range is how a random field looks.
    leaps += step < 0 || step >> (width == 4 ? 24 : 8 * width - 3) != 0 ? 1 : 0;
  }
  if (points.size() < std::max(kFewestSamples, datagrams.size() / 2)) {
    return std::nullopt;
  }
  field.values = values.size();
  const bool rising = leaps * 5 < points.size() && advances >= kFewestSamples - 1;
  const double seconds = points.back().seconds - points.front().seconds;
  if (values.size() == 1) {
    field.kind = FieldClass::kConstant;
  } else if (rising && counts * 10 >= advances * 8 &&
             values.size() >= std::min<std::size_t>(advances / 2, 128)) {
    field.kind = FieldClass::kCounter;
  } else if (rising && width > 1 && values.size() > advances / 2 && correlation(points) > 0.95) {
    field.kind = FieldClass::kClock;
  } else if (values.size() <= std::min(kMostIdentifiers, points.size() / 2)) {
    field.kind = FieldClass::kIdentifier;
  }
  field.per_second = rises(field) && seconds > 0 ? points.back().value / seconds : 0;
  return field;
}

/// Rising fields are placed first: a counter as two bytes and a clock as four, where that much
/// rises. The high bytes of a clock pass as a slow counter, so slow counters wait for the clocks.
std::vector<Field> find_fields(const Datagrams& datagrams, std::size_t size,
                               const std::vector<Field>& known) {
  std::map<std::size_t, Field> by_offset;
  std::vector<bool> taken(size);
  const auto place = [&](const Field& field) {
    by_offset[field.offset] = field;
    std::fill_n(taken.begin() + static_cast<std::ptrdiff_t>(field.offset), field.width, true);
  };
  const auto free_field = [&](std::size_t offset, std::size_t width) {
    const auto start = taken.begin() + static_cast<std::ptrdiff_t>(offset);
    return offset + width <= size &&
                   std::count(start, start + static_cast<std::ptrdiff_t>(width), true) == 0
               ? classify(datagrams, offset, width)
               : std::nullopt;
  };
  for (const Field& field : known) {
    place(field);
  }
  const auto place_if = [&](FieldClass kind, std::size_t offset, std::size_t width,
                            std::size_t fewest_values) {
    const auto field = free_field(offset, width);
    // The byte after a field would pass as its low end if it is constant or nearly so.
    if (field && field->kind == kind && field->values >= fewest_values &&
        classify(datagrams, offset + width - 1, 1).value_or(Field{}).values > 2) {
      place(*field);
    }
  };
  const std::size_t busy = std::min<std::size_t>(datagrams.size(), 0x10000) / 4;
  for (std::size_t end = size; end >= 2; --end) {
    place_if(FieldClass::kCounter, end - 2, 2, busy);
  }
  for (const auto& [kind, width] : {std::pair(FieldClass::kClock, 4U),
                                    {FieldClass::kCounter, 2U},
                                    {FieldClass::kClock, 2U},
                                    {FieldClass::kCounter, 1U}}) {
    for (std::size_t offset = 0; offset < size; ++offset) {
      place_if(kind, offset, width, 0);
    }
  }
  for (std::size_t offset = 0; offset < size; ++offset) {
    for (const std::size_t width : {4, 2, 1}) {
      const auto field = free_field(offset, width);
      const auto is_same = [&](std::size_t at) {
        return classify(datagrams, at, 1).value_or(Field{}).kind == field->kind;
      };
      if (field && is_same(offset) && is_same(offset + width / 2) &&
          is_same(offset + (width - 1) / 2) && is_same(offset + width - 1)) {
        place(*field);
      }
    }
  }
  std::vector<Field> fields;
  fields.reserve(by_offset.size());
  for (const auto& [offset, field] : by_offset) {
    fields.push_back(field);
  }
  return fields;
}

}  // namespace mediatap

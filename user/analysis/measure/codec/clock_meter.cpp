#include "analysis/measure/codec/clock_meter.hpp"

#include <array>

namespace mediatap {
namespace {

struct StandardRate {
  std::uint32_t hz;
  double tolerance;  // rare rates, and those with a close neighbour, must be met more closely
};

constexpr auto kRates = std::to_array<StandardRate>({
    {8000, 0.08},
    {11'025, 0.02},
    {12'000, 0.02},
    {16'000, 0.08},
    {22'050, 0.02},
    {24'000, 0.03},
    {32'000, 0.04},
    {44'100, 0.015},
    {48'000, 0.05},
    {90'000, 0.1},
});

}  // namespace

Maybe<std::uint32_t> ClockMeter::standard_hz(bool final) const {
  const Span span = rest_.time >= kOpening
                        ? rest_
                        : Span{opening_.time + rest_.time, opening_.ticks + rest_.ticks};
  const bool brief = span.time < kOpening;
  if (brief && (!final || span.time < kOpening / 4)) {
    return std::nullopt;
  }
  const double hz = static_cast<double>(span.ticks) / to_seconds(span.time);
  for (const auto& [rate, tolerance] : kRates) {
    // The rare rates need more than the opening's word.
    const bool trusted = tolerance >= 0.04 || rest_.time >= kOpening;
    if (trusted && std::abs(hz / rate - 1) <= (brief ? tolerance / 2 : tolerance)) {
      return rate;
    }
  }
  return std::nullopt;
}

}  // namespace mediatap

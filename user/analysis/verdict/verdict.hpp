/// From what a call has suffered to one word, one cause and one score.
#pragma once

#include <vector>

#include "analysis/codec/codec_table.hpp"
#include "analysis/verdict/trouble_log.hpp"

namespace mediatap {

enum class Grade : std::uint8_t { kGood, kPoor, kBad };

constexpr Text name_of(Grade grade) {
  return EnumArray<Grade, Text, 3>{{"good", "poor", "bad"}}[grade];
}

/// What the whole call did to the voice.
struct VoiceTotals {
  struct Way {
    Maybe<Impairment> codec;  ///< empty where no voice goes this way
    LossShare before;
    LossShare beyond;
    LossShare late;
  };

  ByDirection<Way> ways{};
  BySide<Maybe<double>> rtt_ms{};
  Count seconds = 0;
};

struct Cause {
  Problem problem;
  Side side;
  Maybe<Direction> direction;
  double figure;  ///< percent for loss; otherwise milliseconds
  Count seconds;
};

struct CallVerdict {
  Grade grade = Grade::kGood;
  std::vector<Cause> causes;  ///< the main one first; none if the call is good
  Maybe<double> mos;
};

CallVerdict reach_verdict(const std::vector<Trouble>& troubles, const VoiceTotals& voice);

}  // namespace mediatap

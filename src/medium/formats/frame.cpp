#include "medium/formats/steps.hpp"

namespace grainspec {

const std::vector<std::string>& frame_names() {
  static const std::vector<std::string> names{"as-written", "edax1",    "edax2",   "edax3",
                                              "edax4",      "oxford-x", "oxford-y"};
  return names;
}

Vector3 turned(const Vector3& axis, Frame frame) {
  const auto [x, y, z] = axis;
  switch (frame) {
    case Frame::edax1:
      return {y, x, -z};
    case Frame::edax2:
      return {-y, -x, -z};
    case Frame::edax3:
    case Frame::oxford_x:
      return {x, -y, -z};
    case Frame::edax4:
    case Frame::oxford_y:
      return {-x, y, -z};
    case Frame::as_written:
      break;
  }
  return axis;
}

Quaternion formats::turned(const Quaternion& orientation, Frame frame) {
  constexpr double r = std::numbers::sqrt2 / 2;
  constexpr std::array<Quaternion, 7> half_turns{
      {no_turn, {0, r, r, 0}, {0, r, -r, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
  return product(half_turns[static_cast<int>(frame)], orientation);
}

}  // namespace grainspec

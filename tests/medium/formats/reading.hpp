#pragma once

#include <gmock/gmock.h>

#include "grainspec/base/text.hpp"
#include "grainspec/medium/formats/map.hpp"
#include "support/files.hpp"

namespace grainspec::test {

/// Bunge angles (0, 30 degrees, 0) put c here. The inverse rotation gives +0.5.
inline const Vector3 tilted_axis{0, -0.5, std::sqrt(0.75)};

inline testing::Matcher<Vector3> is_near(const Vector3& expected, double tolerance = 1e-6) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

inline Vector3 axis_at(const Map& map, Index site) { return map.axes.at(map.axis_index.at(site)); }

/// `text` with every `from` made `to`; there must be one.
inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  EXPECT_NE(text.find(from), text.npos) << from;
  for (std::size_t at = 0; (at = text.find(from, at)) != text.npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

inline std::string as_utf16(const std::string& ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : ascii) bytes += {letter, '\0'};
  return bytes;
}

/// Reads maps from a file whose name does not tell the format.
class Reading : public testing::Test {
 protected:
  Reading() { options.max_fill = 1; }

  Map read(const std::string& bytes) {
    warnings.clear();
    return read_map(folder.write("map", bytes), options,
                    [this](const std::string& text) { warnings += text + '\n'; });
  }

  void expect_refusal(const std::string& bytes, const std::string& cause) {
    const std::string message = refusal([&] { read(bytes); });
    EXPECT_THAT(message, testing::HasSubstr(cause));
    EXPECT_THAT(message, testing::HasSubstr((folder / "map").string()));
    EXPECT_EQ(warnings, "");
  }

  void expect_same(const std::string& bytes, const Map& clean) {
    SCOPED_TRACE(bytes);
    const Map map = read(bytes);
    ASSERT_EQ(map.lattice, clean.lattice);
    EXPECT_EQ(map.indexed, clean.indexed);
    EXPECT_EQ(map.grain, clean.grain);
    for (Index site = 0; site < map.lattice.sites(); ++site)
      EXPECT_EQ(axis_at(map, site), axis_at(clean, site));
  }

  /// The ways in which editors and other systems save any text.
  void expect_any_saving_reads_alike(const std::string& text) {
    const Map clean = read(text);
    for (const std::string& variant :
         {replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"), "\xEF\xBB\xBF" + text, as_utf16(text),
          text + "\n \t\n\n", text.substr(0, text.size() - 1), replaced(text, "\n", " \n\n")})
      expect_same(variant, clean);
  }

  ScratchFolder folder;
  MapOptions options;
  std::string warnings;
};

}  // namespace grainspec::test

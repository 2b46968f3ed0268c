#pragma once

#include <cstdint>

#include "grainspec/base/text.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {

struct TesrEncoding {
  int width = 0;  ///< Bytes in a value; 0 for text.
  bool big_endian = false;

  /// Binary reals have eight bytes, whatever the label says.
  [[nodiscard]] TesrEncoding for_reals() const { return {width == 0 ? 0 : 8, big_endian}; }
};

/// The words and the blocks of values of a .tesr file. Refusals name the file and the line.
class TesrStream {
 public:
  /// @param starts_with_text False for a file of binary values alone.
  explicit TesrStream(const Path& path, bool starts_with_text = true);
  TesrStream(const TesrStream&) = delete;
  TesrStream& operator=(const TesrStream&) = delete;

  /// In lower case. `what` says in a refusal what was expected, here and below.
  std::string word(const std::string& what);
  void expect(const std::string& section);
  void expect_end();
  /// The next word, which must start with an asterisk.
  std::string section();
  /// Up to the next section.
  void skip_values();
  double real(const std::string& what);
  Index integer(const std::string& what, Index lowest, Index highest);
  /// The encoding that is written here, or else `otherwise` if there is one.
  TesrEncoding encoding(std::optional<TesrEncoding> otherwise);
  /// Where values are due: the file that *file names in their place, if it does.
  std::optional<Path> other_file(TesrEncoding encoding);

  /// Refuses a count that the rest of the file or the memory cannot hold.
  void start_block(const std::string& section, Index count, TesrEncoding encoding, double bytes_a_value);
  double block_value(bool may_be_nan = false);
  void end_block();
  /// A whole block of numbers from 0 to `highest`.
  std::vector<std::int32_t> integers(const std::string& section, Index count, Index highest,
                                     TesrEncoding encoding = {});

  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  [[nodiscard]] std::string_view peek() const;
  [[noreturn]] void refuse_short_block(const std::string& held) const;

  Path path_;
  std::string bytes_;
  std::string_view rest_;
  bool is_decoded_ = false;

  std::string section_;  ///< This and what follows describe the block being read.
  TesrEncoding encoding_;
  Index count_ = 0;
  Index taken_ = 0;
};

}  // namespace grainspec::formats

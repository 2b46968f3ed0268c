#include "medium/formats/tesr_stream.hpp"

#include <bit>

#include "grainspec/base/error.hpp"
#include "grainspec/base/memory.hpp"

namespace grainspec::formats {

TesrStream::TesrStream(const Path& path, bool starts_with_text) : path_(path), bytes_(read_bytes(path)) {
  is_decoded_ = starts_with_text && is_wide_text(bytes_);
  if (is_decoded_) bytes_ = decode_text(bytes_);
  rest_ = bytes_;
  if (starts_with_text) rest_ = without_byte_order_mark(rest_);
}

std::string_view TesrStream::peek() const {
  std::string_view ahead = rest_;
  return take_word(ahead);
}

std::string TesrStream::word(const std::string& what) {
  if (peek().empty()) refuse("the file is cut off before " + what);
  return lower_case(take_word(rest_));
}

void TesrStream::expect(const std::string& section) {
  if (const std::string found = word(section); found != section)
    refuse("expected " + section + ", but found " + in_quotes(found));
}

void TesrStream::expect_end() {
  if (!take_word(rest_).empty())
    refuse("the file holds more than the " + std::to_string(count_) + " values of " + section_);
}

std::string TesrStream::section() {
  std::string name = word("***end");
  if (!name.starts_with('*'))
    refuse("found " + in_quotes(name) + " where a section should start; the one above has too many values");
  return name;
}

void TesrStream::skip_values() {
  while (!peek().empty() && !peek().starts_with('*')) take_word(rest_);
}

double TesrStream::real(const std::string& what) {
  const std::string text = word(what);
  const double value = number_or_nan(text);
  if (std::isnan(value)) refuse(what + " is " + in_quotes(text) + ", which is not a finite number");
  return value;
}

Index TesrStream::integer(const std::string& what, Index lowest, Index highest) {
  const std::string text = word(what);
  const auto value = whole_number(text);
  if (!value || *value < lowest || *value > highest)
    refuse(what + " is " + in_quotes(text) + "; expected a whole number from " + std::to_string(lowest) +
           " to " + std::to_string(highest));
  return *value;
}

TesrEncoding TesrStream::encoding(std::optional<TesrEncoding> otherwise) {
  constexpr std::array<std::pair<std::string_view, TesrEncoding>, 6> encodings{{{"ascii", {0, false}},
                                                                                {"binary8", {1, false}},
                                                                                {"binary16", {2, false}},
                                                                                {"binary32", {4, false}},
                                                                                {"binary16_big", {2, true}},
                                                                                {"binary32_big", {4, true}}}};
  const std::string written = lower_case(peek().substr(0, 16));
  for (const auto& [name, encoding] : encodings)
    if (written == name) {
      take_word(rest_);
      return encoding;
    }
  if (otherwise) return *otherwise;
  refuse("the encoding " + in_quotes(word("the encoding")) +
         " is unknown; expected ascii, binary8, binary16 or binary32");
}

std::optional<Path> TesrStream::other_file(TesrEncoding encoding) {
  if (peek().size() == 5 && lower_case(peek()) == "*file") {
    take_word(rest_);
    std::string_view name = take_word(rest_);
    if (name.size() > 2 && name.starts_with('"') && name.ends_with('"'))
      name = name.substr(1, name.size() - 2);
    const Path relative = name;
    if (name.empty() || printable(name).find('?') != std::string::npos || relative.is_absolute() ||
        std::find(relative.begin(), relative.end(), "..") != relative.end())
      refuse("*file " + in_quotes(name) + " must name a file in the folder of this one");
    return path_.parent_path() / relative;
  }
  if (encoding.width == 0) return std::nullopt;
  // The values start after one line end. The bytes that follow it are data, even if they look like blanks.
  rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
  if (is_decoded_ || rest_.starts_with('\r'))
    refuse("binary values cannot be read once the file's encoding or line ends have been converted");
  if (!rest_.starts_with('\n')) refuse("a line end must come before the binary values");
  rest_.remove_prefix(1);
  return std::nullopt;
}

void TesrStream::start_block(const std::string& section, Index count, TesrEncoding encoding,
                             double bytes_a_value) {
  section_ = section;
  encoding_ = encoding;
  count_ = count;
  taken_ = 0;
  const Index room = encoding.width == 0 ? (std::ssize(rest_) + 1) / 2 : std::ssize(rest_) / encoding.width;
  if (count > room) refuse_short_block("the rest of the file can hold at most " + std::to_string(room));
  require_memory(static_cast<double>(count) * bytes_a_value, path_.string() + ": " + section);
}

double TesrStream::block_value(bool may_be_nan) {
  ++taken_;
  if (encoding_.width > 0) {
    const std::uint64_t bits = unsigned_from(rest_.substr(0, encoding_.width), encoding_.big_endian);
    rest_.remove_prefix(encoding_.width);
    return encoding_.width == sizeof(double) ? std::bit_cast<double>(bits) : static_cast<double>(bits);
  }
  const std::string_view text = take_word(rest_);
  const double value = number_or_nan(text);
  if (!std::isnan(value) || (may_be_nan && is_nan_word(text))) return value;
  if (text.empty() || text.starts_with('*')) refuse_short_block("it has " + std::to_string(taken_ - 1));
  refuse(section_ + " holds " + in_quotes(text) + ", which is not a finite number");
}

void TesrStream::end_block() {
  // A binary block that is a byte or two short has swallowed the line end that follows it.
  if (encoding_.width == 0 || rest_.empty() || rest_.starts_with('\n')) return;
  const std::string_view taken(bytes_.data(), bytes_.size() - rest_.size());
  const std::size_t last = taken.find_last_not_of(" *");
  if (last != taken.npos && taken[last] == '\n') refuse_short_block("it has fewer");
}

std::vector<std::int32_t> TesrStream::integers(const std::string& section, Index count, Index highest,
                                               TesrEncoding encoding) {
  start_block(section, count, encoding, sizeof(std::int32_t));
  std::vector<std::int32_t> values(count);
  for (std::int32_t& value : values) {
    const double written = block_value();
    const Index number = whole_number(written).value_or(-1);
    if (number < 0 || number > highest)
      refuse("value " + std::to_string(taken_) + " of " + section + " is " + format_number(written) +
             ", but only 0 to " + std::to_string(highest) + " are defined" +
             (encoding.width > 0 ? "; or the block has too few values" : ""));
    value = static_cast<std::int32_t>(number);
  }
  end_block();
  return values;
}

void TesrStream::refuse_short_block(const std::string& held) const {
  refuse(section_ + " has too few values: it needs " + std::to_string(count_) + ", but " + held);
}

void TesrStream::refuse(const std::string& cause) const {
  const std::string_view taken(bytes_.data(), bytes_.size() - rest_.size());
  const char line_end = taken.find('\n') == taken.npos ? '\r' : '\n';
  refuse_line(path_, 1 + std::count(taken.begin(), taken.end(), line_end), cause);
}

}  // namespace grainspec::formats

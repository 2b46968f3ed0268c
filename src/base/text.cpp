#include "grainspec/base/text.hpp"

#include <fcntl.h>

#include "grainspec/base/error.hpp"
#include "grainspec/base/memory.hpp"

namespace grainspec {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr char32_t replacement = 0xFFFD;

struct Encoding {
  std::size_t width = 1;  ///< Bytes in a code unit.
  bool big_endian = false;
};

Encoding encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  // With no mark, UTF-16 shows in the zero that is every other byte of ASCII text.
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 32);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) zeros[i % 2] += bytes[i] == '\0';
  if (std::min(zeros[0], zeros[1]) == 0 && 2 * std::max(zeros[0], zeros[1]) > pairs) return {2, zeros[0] > 0};
  return {};
}

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = replacement;
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  const int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(lead[following] | code >> 6 * following);
  for (int k = following - 1; k >= 0; --k) text += static_cast<char>(0x80 | (code >> 6 * k & 0x3F));
}

std::string from_wide(std::string_view bytes, Encoding encoding) {
  const std::size_t units = bytes.size() / encoding.width;
  const auto unit = [&](std::size_t i) {
    char32_t value = 0;
    for (std::size_t k = 0; k < encoding.width; ++k)
      value =
          value << 8 | static_cast<unsigned char>(
                           bytes[i * encoding.width + (encoding.big_endian ? k : encoding.width - 1 - k)]);
    return value;
  };
  std::string text;
  text.reserve(units);
  for (std::size_t i = 0; i < units; ++i) {
    char32_t code = unit(i);
    if (code >> 10 == 0xD800 >> 10 && i + 1 < units && unit(i + 1) >> 10 == 0xDC00 >> 10)
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(++i) & 0x3FF);
    append_utf8(text, code);
  }
  if (bytes.size() % encoding.width != 0) append_utf8(text, replacement);
  return text;
}

/// The length of the UTF-8 sequence of several bytes that starts `text`, or 0 if none does.
std::size_t sequence_length(std::string_view text) {
  const auto byte = [text](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0xC2 || byte(0) > 0xF4) return 0;
  const std::size_t length = 2 + (byte(0) >= 0xE0) + (byte(0) >= 0xF0);
  if (text.size() < length) return 0;
  char32_t code = byte(0) & 0x7F >> length;
  for (std::size_t i = 1; i < length; ++i) {
    if (byte(i) >> 6 != 2) return 0;
    code = code << 6 | (byte(i) & 0x3F);
  }
  std::string shortest;
  append_utf8(shortest, code);
  return text.starts_with(shortest) ? length : 0;
}

/// Keeps what is UTF-8 and takes any other byte as Windows-1252.
std::string from_narrow(std::string_view bytes) {
  constexpr std::u16string_view beyond_latin1 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(beyond_latin1.size() == 0xA0 - 0x80);
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto byte = static_cast<unsigned char>(bytes[i]);
    if (byte < 0x80) {
      text += bytes[i];
    } else if (const std::size_t length = sequence_length(bytes.substr(i))) {
      text += bytes.substr(i, length);
      i += length - 1;
    } else {
      append_utf8(text, byte < 0xA0 ? beyond_latin1[byte - 0x80] : byte);
    }
  }
  return text;
}

File open_for_reading(const Path& path) {
  require_readable(path);
  return {path, O_RDONLY};
}

void read_into(const File& file, const Path& path, Index offset, std::span<char> bytes) {
  if (!file.read_at(offset, std::as_writable_bytes(bytes)))
    throw Failure(path.string() + " changed while it was read");
}

}  // namespace

bool is_wide_text(std::string_view start) { return encoding_of(start).width > 1; }

std::string_view without_byte_order_mark(std::string_view text) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  while (text.starts_with(mark)) text.remove_prefix(mark.size());
  return text;
}

std::string decode_text(std::string_view bytes) {
  const Encoding encoding = encoding_of(bytes);
  std::string text = encoding.width > 1 ? from_wide(bytes, encoding) : from_narrow(bytes);
  std::size_t kept = 0;
  for (std::size_t from = text.size() - without_byte_order_mark(text).size(); from < text.size(); ++from)
    if (text[from] != '\r' || text[from + 1] != '\n') text[kept++] = text[from] == '\r' ? '\n' : text[from];
  text.resize(kept);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  return text;
}

std::string read_bytes(const Path& path, std::optional<Index> most) {
  const File file = open_for_reading(path);
  const Index size = std::min(file.size(), most.value_or(file.size()));
  require_memory(static_cast<double>(size), "reading " + path.string());
  std::string bytes(size, '\0');
  read_into(file, path, 0, bytes);
  return bytes;
}

std::string read_text(const Path& path) {
  const std::string start = decode_text(read_bytes(path, 4096));
  if (start.starts_with("PK\3\4") || start.starts_with("\xC3\x90\xC3\x8F\x11"))
    throw InputError(path.string() + " is a workbook or an archive, not text; save it as CSV or unpack it");
  if (start.find('\0') != start.npos) throw InputError(path.string() + " is not a text file");
  return decode_text(read_bytes(path));
}

LineReader::LineReader(const Path& path) : path_(path), file_(open_for_reading(path)), size_(file_.size()) {
  read_more();
  if (is_wide_text(buffer_)) {
    buffer_ = decode_text(read_bytes(path));
    unread_from_ = size_;
  }
  position_ = buffer_.size() - without_byte_order_mark(buffer_).size();
}

bool LineReader::read_more() {
  constexpr Index piece = 1 << 18;  // Stays in the cache.
  constexpr std::size_t longest_line = 1 << 24;
  const Index count = std::min(piece, size_ - unread_from_);
  if (count == 0) return false;
  buffer_.erase(0, position_);
  position_ = next_feed_ = 0;
  const std::size_t kept = buffer_.size();
  if (kept > longest_line) refuse_line(path_, number_ + 1, "the line is longer than 16 MiB");
  buffer_.resize(kept + count);
  read_into(file_, path_, unread_from_, std::span(buffer_).subspan(kept));
  unread_from_ += count;
  return true;
}

std::optional<std::string_view> LineReader::next() {
  for (;;) {
    const std::string_view text = buffer_;
    next_feed_ = std::min(text.find('\n', std::max(position_, next_feed_)), text.size());
    const std::size_t end = std::min(text.substr(0, next_feed_).find('\r', position_), next_feed_);
    // A CR that ends the piece may be half of a CRLF.
    if (end + 1 >= text.size() && read_more()) continue;
    const std::string_view line = text.substr(position_, end - position_);
    lacks_line_end_ = end == text.size();
    if (lacks_line_end_ && (line.empty() || line == "\x1A")) return std::nullopt;
    position_ = std::min(end + 1 + (end + 1 == next_feed_), text.size());
    ++number_;
    return line;
  }
}

void LineReader::refuse(const std::string& cause) const { refuse_line(path_, number_, cause); }

void refuse_line(const Path& path, Index line, const std::string& cause) {
  throw InputError(path.string() + ", line " + std::to_string(line) + ": " + cause);
}

std::string_view trim(std::string_view text) {
  const auto is_blank = [](char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); };
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space)))
    text.remove_prefix(is_blank(text.front()) ? 1 : no_break_space.size());
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space)))
    text.remove_suffix(is_blank(text.back()) ? 1 : no_break_space.size());
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (;;) {
    const std::size_t end = text.find(separator);
    parts.push_back(text.substr(0, end));
    if (end == text.npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) text.append(i == 0 ? "" : separator).append(parts[i]);
  return text;
}

std::string printable(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t kept = std::min(text.size(), longest);
  while (kept < text.size() && kept < longest + 3 && (text[kept] & 0xC0) == 0x80) ++kept;
  std::string shown = from_narrow(text.substr(0, kept));
  for (char& letter : shown)
    if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7F') letter = letter == '\t' ? ' ' : '?';
  return kept < text.size() ? shown + "..." : shown;
}

std::string in_quotes(std::string_view text) { return '\'' + printable(text) + '\''; }

}  // namespace grainspec

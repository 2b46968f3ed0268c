// DAMASK .vti: VTK's XML image, whose cell array "material" indexes the list in a material file.
#include <zlib.h>

#include <bit>
#include <pugixml.hpp>

#include "grainspec/base/text.hpp"
#include "medium/formats/damask_materials.hpp"
#include "medium/formats/words.hpp"

namespace grainspec::formats {
namespace {

/// Decodes up to the first letter that is not base64. Several strings may follow each other, each padded.
std::string from_base64(std::string_view text) {
  static constexpr auto digits = [] {
    constexpr std::string_view letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<int, 256> table{};
    table.fill(-1);
    for (int digit = 0; digit < 64; ++digit) table[static_cast<unsigned char>(letters[digit])] = digit;
    return table;
  }();
  std::string bytes;
  bytes.reserve(text.size() / 4 * 3);
  std::uint32_t bits = 0;
  int count = 0;
  for (const char letter : text) {
    const int digit = digits[static_cast<unsigned char>(letter)];
    if (digit >= 0) {
      bits = bits << 6 | digit;
      if ((count += 6) >= 8) bytes += static_cast<char>(bits >> (count -= 8));
    } else if (letter == '=') {
      count = 0;
    } else if (!is_space(letter)) {
      break;
    }
  }
  return bytes;
}

std::string text_of(pugi::xml_node node, const char* attribute) {
  return lower_case(trim(node.attribute(attribute).value()));
}

class VtiReader {
 public:
  explicit VtiReader(Request& request) : request_(request), bytes_(read_bytes(request.path)) {
    if (is_wide_text(bytes_)) bytes_ = decode_text(bytes_);
    // Appended data may be raw bytes, which are not XML.
    const std::size_t tag = bytes_.find("<AppendedData");
    const std::size_t mark = bytes_.find('_', bytes_.find('>', tag));
    std::string closed;
    if (mark != bytes_.npos) {
      appended_ = std::string_view(bytes_).substr(mark + 1);
      closed = bytes_.substr(0, mark) + "</AppendedData></VTKFile>";
    }
    const std::string& xml = closed.empty() ? bytes_ : closed;
    const auto parsed =
        document_.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!parsed)
      refuse_at(parsed.offset, std::string("the XML is cut off or damaged: ") + parsed.description());
    root_ = document_.child("VTKFile");
    big_endian_ = text_of(root_, "byte_order") == "bigendian";
  }

  Raster read() {
    const pugi::xml_node image = root_.child("ImageData");
    if (!image) request_.refuse("this VTK file holds no ImageData; DAMASK's grids are .vti files");
    read_geometry(image);
    for (const pugi::xml_node array : image.child("Piece").child("CellData").children("DataArray"))
      if (!array_ && text_of(array, "Name") == "material") array_ = array;
    if (!array_) refuse(image, "no DataArray under CellData is named material");
    if (array_.attribute("NumberOfComponents").as_int(1) != 1) refuse_array("has several components");
    const std::string format = text_of(array_, "format");
    if (format == "ascii")
      read_words(array_.child_value());
    else if (format == "binary")
      read_block(from_base64(array_.child_value()));
    else if (format == "appended")
      read_appended();
    else
      refuse_array("has the unknown format " + in_quotes(format));
    apply_damask_materials(request_, raster_);
    raster_.facts.format = "DAMASK .vti";
    raster_.facts.grid = grid_text(raster_.lattice);
    return std::move(raster_);
  }

 private:
  [[noreturn]] void refuse_at(std::ptrdiff_t offset, const std::string& cause) const {
    const auto end = bytes_.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(bytes_));
    refuse_line(request_.path, 1 + std::count(bytes_.begin(), end, '\n'), cause);
  }
  [[noreturn]] void refuse(pugi::xml_node node, const std::string& cause) const {
    refuse_at(node.offset_debug(), cause);
  }
  [[noreturn]] void refuse_array(const std::string& cause) const {
    refuse(array_, "the array material " + cause);
  }
  [[noreturn]] void refuse_count(std::uint64_t count) const {
    refuse_array("has " + std::to_string(count) + " values, too " + (count < sites() ? "few" : "many") +
                 " for a grid of " + size_text(raster_.lattice));
  }
  [[nodiscard]] std::uint64_t sites() const { return raster_.lattice.sites(); }

  std::vector<double> numbers(pugi::xml_node node, const std::string& attribute, std::size_t count) const {
    std::vector<std::string_view> words;
    split_words(node.attribute(attribute.c_str()).value(), words);
    std::vector<double> values(words.size());
    std::transform(words.begin(), words.end(), values.begin(), number_or_nan);
    if (values.size() != count ||
        std::any_of(values.begin(), values.end(), [](double v) { return std::isnan(v); }))
      refuse(node, attribute + " must be " + std::to_string(count) + " finite numbers");
    return values;
  }

  void read_geometry(pugi::xml_node image) {
    const auto extent = numbers(image, "WholeExtent", 6);
    const auto spacing = numbers(image, "Spacing", 3);
    for (int k = 0; k < 3; ++k) {
      const Index cells = whole_number(extent[2 * k + 1] - extent[2 * k]).value_or(-1);
      raster_.lattice.size[k] = cells == 0 ? 1 : cells;  // A flat image has one layer of cells.
      raster_.lattice.spacing[k] = spacing[k];
    }
    require_room(request_, raster_.lattice, 0);
    if (image.attribute("Direction") &&
        numbers(image, "Direction", 9) != std::vector<double>{1, 0, 0, 0, 1, 0, 0, 0, 1})
      refuse(image, "Direction turns the grid; only the identity can be read");
    const pugi::xml_node piece = image.child("Piece");
    if (piece.next_sibling("Piece") || (piece.attribute("Extent") && numbers(piece, "Extent", 6) != extent))
      refuse(piece, "the image must be one Piece with the whole extent");
  }

  void add_material(double value) {
    const Index material = whole_number(value).value_or(-1);
    if (material < 0 || material > std::numeric_limits<std::int32_t>::max())
      refuse_array("gives " + format_number(value) + " at " +
                   site_text(raster_.lattice, std::ssize(raster_.grain)) +
                   ", which is not a material's number");
    raster_.grain.push_back(static_cast<std::int32_t>(material));
  }

  void read_words(std::string_view text) {
    std::uint64_t count = 0;
    for (std::string_view word = take_word(text); !word.empty(); word = take_word(text))
      if (++count <= sites()) add_material(number_or_nan(word));
    if (count != sites()) refuse_count(count);
  }

  void read_appended() {
    const Index offset = whole_number(text_of(array_, "offset")).value_or(-1);
    if (offset < 0 || offset >= std::ssize(appended_)) refuse_array("has an offset beyond the appended data");
    if (text_of(root_.child("AppendedData"), "encoding") == "raw")
      return read_block(appended_.substr(offset));
    read_block(from_base64(appended_.substr(offset)));
  }

  std::string_view take(std::string_view& block, std::uint64_t count) const {
    if (count > block.size()) refuse_array("is cut off or damaged");
    const std::string_view taken = block.substr(0, count);
    block.remove_prefix(count);
    return taken;
  }

  std::uint64_t take_size(std::string_view& block) const {
    return unsigned_from(take(block, text_of(root_, "header_type") == "uint64" ? 8 : 4), big_endian_);
  }

  /// The number of pieces, their size, the last one's (0 if full), each packed size, then the zlib streams.
  std::string inflated(std::string_view block, std::uint64_t width) const {
    constexpr double best_packing = 1100;
    const std::uint64_t pieces = take_size(block), full = take_size(block), stated_last = take_size(block);
    const std::uint64_t last = stated_last == 0 ? full : stated_last;
    std::vector<std::uint64_t> packed;
    while (packed.size() < pieces) packed.push_back(take_size(block));
    if (pieces == 0) refuse_count(0);
    if (static_cast<double>(pieces - 1) * full + last > best_packing * static_cast<double>(block.size()))
      refuse_array("claims more values than the file can hold");
    const std::uint64_t total = (pieces - 1) * full + last;
    if (total != sites() * width) refuse_count(total / width);
    require_room(request_, raster_.lattice, static_cast<double>(width) + 16);
    std::string values(total, '\0');
    for (std::uint64_t piece = 0; piece < pieces; ++piece) {
      const std::string_view stream = take(block, packed[piece]);
      const std::uint64_t expected = piece + 1 == pieces ? last : full;
      uLongf size = expected;
      if (uncompress(reinterpret_cast<Bytef*>(&values[piece * full]), &size,
                     reinterpret_cast<const Bytef*>(stream.data()), stream.size()) != Z_OK ||
          size != expected)
        refuse_array("is damaged: zlib cannot unpack it");
    }
    return values;
  }

  void read_block(std::string_view block) {
    const std::string type = text_of(array_, "type");
    constexpr std::string_view types = " int8 int16 int32 int64 uint8 uint16 uint32 uint64 float32 float64 ";
    const auto bits = parse_integer(type.substr(std::min(type.find_first_of("1368"), type.size())));
    if (!bits || types.find(' ' + type + ' ') == types.npos)
      refuse_array("has the unknown type " + in_quotes(type));
    const std::uint64_t width = *bits / 8;
    const std::string compressor = text_of(root_, "compressor");
    std::string unpacked;
    if (compressor == "vtkzlibdatacompressor") {
      block = unpacked = inflated(block, width);
    } else if (compressor.empty()) {
      if (const std::uint64_t total = take_size(block); total != sites() * width) refuse_count(total / width);
      if (block.size() < sites() * width) refuse_count(block.size() / width);
      require_room(request_, raster_.lattice, 16);
    } else {
      refuse(root_, "the compressor " + in_quotes(compressor) +
                        " cannot be read; save the file with zlib or with none");
    }
    raster_.grain.reserve(sites());
    const auto unused_bits = static_cast<int>(64 - *bits);
    for (std::uint64_t site = 0; site < sites(); ++site) {
      const std::uint64_t raw = unsigned_from(block.substr(site * width, width), big_endian_);
      if (type[0] == 'f')
        add_material(width == 8 ? std::bit_cast<double>(raw)
                                : std::bit_cast<float>(static_cast<std::uint32_t>(raw)));
      else if (type[0] == 'i')
        add_material(static_cast<double>(static_cast<Index>(raw << unused_bits) >> unused_bits));
      else
        add_material(static_cast<double>(raw));
    }
  }

  Request& request_;
  std::string bytes_;
  std::string_view appended_;
  pugi::xml_document document_;
  pugi::xml_node root_, array_;
  bool big_endian_ = false;
  Raster raster_;
};

bool recognises(const Path&, std::string_view start) {
  return trim(start).starts_with('<') && start.find("<vtkfile") != start.npos;
}

}  // namespace

extern const Format vti_format{recognises, [](Request& request) { return VtiReader(request).read(); }};

}  // namespace grainspec::formats

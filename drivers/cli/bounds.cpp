#include "grainspec/transport/bounds.hpp"

#include <iostream>

#include "grainspec/base/error.hpp"
#include "grainspec/base/numbers.hpp"
#include "grainspec/options/table.hpp"
#include "options.hpp"

namespace grainspec::cli {
namespace {

constexpr int shown_digits = 6;

Syntax syntax() {
  return {.usage =
              "grainspec bounds --sigma1 Z --sigma2 Z --mass M [--moment M1] [--json]\n"
              "       grainspec bounds --sigma1 Z --sigma2 Z --measured Z [--json]\n\n"
              "The region that holds a diagonal entry sigma*_kk of every polycrystal with the given\n"
              "moments, or the masses that a measured entry allows.",
          .groups = {option_group(OptionTopic::material),
                     {"Options",
                      {{"mass", "M|LOW:HIGH",
                        "The mean of n_k^2, or a range of it. Isotropic: 1/2 in 2D, 1/3 in 3D."},
                       {"moment", "M1", "The first moment of mu_kk. Isotropic: 1/8 in 2D, 2/27 in 3D."},
                       {"measured", "Z", "A measured sigma*_kk, in place of --mass."},
                       {"json", "", "Print one JSON object, with the region's whole boundary."}}}},
          .examples =
              "  grainspec bounds --sigma1 20 --sigma2 1 --mass 1/3 --moment 2/27\n"
              "  grainspec bounds --sigma1 -5+0.5i --sigma2 1 --mass 0.3:0.4 --json\n"
              "  grainspec bounds --sigma1 20 --sigma2 1 --measured 3.4\n"};
}

/// A number or a fraction, out of the value of the option `name`.
double fraction(const Options& options, const std::string& name, const std::string& text) {
  const auto slash = text.find('/');
  const auto above = parse_real(text.substr(0, slash));
  const auto below = slash == text.npos ? 1.0 : parse_real(text.substr(slash + 1));
  if (!above || !below || !std::isfinite(*above / *below))
    options.refuse(name, "expected a finite number, such as 0.25 or 1/3");
  return *above / *below;
}

std::string json_pair(double first, double second) {
  return "[" + format_number(first + 0.0) + ", " + format_number(second + 0.0) + "]";
}

void print_json(const std::vector<Complex>& points, const Extent& box) {
  std::cout << "{\"real\": " << json_pair(box.real.low, box.real.high)
            << ", \"imaginary\": " << json_pair(box.imaginary.low, box.imaginary.high) << ", \"boundary\": [";
  for (const Complex& point : points)
    std::cout << (&point == points.data() ? "" : ", ") << json_pair(point.real(), point.imag());
  std::cout << "]}\n";
}

std::string range_text(const Interval& range) {
  return format_number(range.low, shown_digits) + " to " + format_number(range.high, shown_digits);
}

void print_extent(const Extent& box) {
  if (box.imaginary.low == 0 && box.imaginary.high == 0)
    std::cout << "sigma*_kk: " << range_text(box.real) << '\n';
  else
    std::cout << "Re sigma*_kk: " << range_text(box.real) << "\nIm sigma*_kk: " << range_text(box.imaginary)
              << '\n';
}

void print_lens(const Lens& lens, bool json) {
  const Extent box = extent(lens);
  if (json) return print_json(boundary(lens), box);
  print_extent(box);
  if (lens.angles[0] != lens.angles[1] && lens.corners[0] != lens.corners[1])
    std::cout << "It lies between two circular arcs from " << format_number(lens.corners[0], shown_digits)
              << " to " << format_number(lens.corners[1], shown_digits) << "; --json lists them.\n";
}

void print_forward(const Options& options, const Material& material) {
  const std::string mass = options.required("mass");
  const auto moment = options.text("moment");
  const auto colon = mass.find(':');
  const double low = fraction(options, "mass", mass.substr(0, colon));
  if (colon == mass.npos)
    return print_lens(moment ? bounding_lens(material, low, fraction(options, "moment", *moment))
                             : bounding_lens(material, low),
                      options.has("json"));
  if (moment) options.refuse("mass", "--moment needs one mass, not a range");
  const Interval masses{low, fraction(options, "mass", mass.substr(colon + 1))};
  if (options.has("json")) return print_json(boundary(material, masses), extent(material, masses));
  print_extent(extent(material, masses));
}

void print_inverse(const Options& options, const Material& material, Complex measured) {
  const auto masses = mass_bounds(material, measured);
  if (!masses)
    options.refuse("measured",
                   "no polycrystal of this material has that value; --mass 0:1 gives those that can occur");
  if (options.has("json"))
    std::cout << "{\"mass\": " << json_pair(masses->low, masses->high) << "}\n";
  else
    std::cout << "mass <n_k^2>: " << range_text(*masses) << '\n';
}

}  // namespace

int bounds_command(const Arguments& arguments) {
  const Options options(syntax(), arguments);
  if (options.wants_help()) {
    std::cout << help(syntax());
    return status::done;
  }
  options.forbid_together("measured", "mass");
  options.forbid_together("measured", "moment");
  if (options.has("sigma1") != options.has("sigma2")) throw InputError("give both --sigma1 and --sigma2");
  const Material material = read_job_options(options).material;
  if (const auto measured = options.complex("measured"))
    print_inverse(options, material, *measured);
  else if (options.has("mass"))
    print_forward(options, material);
  else
    throw InputError("give --mass, or --measured for the inverse bound; see --help");
  return status::done;
}

}  // namespace grainspec::cli

// Searches, among a list of cones or in a store.
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/mapped_file.hpp"
#include "bindings.hpp"
#include "call.hpp"
#include "index/file.hpp"

namespace conedist::bindings {
namespace {

using detail::Cones;
using detail::Key;
using detail::Keys;
using detail::Store;

/// Prepared cones that wait to be added.
struct Additions {
  detail::NewEntries entries;
};

/// From conedist._index.question.Question.
detail::Question question_from(const py::handle& given) {
  detail::Question question;
  question.rule.r = given.attr("r").cast<double>();
  if (const py::object reduce = given.attr("reduce"); !reduce.is_none()) {
    question.rule.reduction = named<Reduction>(reduce, {"mean", "min", "max"});
  }
  question.rule.directed = given.attr("directed").cast<bool>();
  question.k = given.attr("k").cast<Int>();
  question.radius = given.attr("radius").cast<double>();
  question.wants_values = given.attr("wants_values").cast<bool>();
  return question;
}

std::vector<detail::Query> queries_of(const Cones& cones) {
  std::vector<detail::Query> queries;
  for (const Cone& cone : cones) queries.push_back({cone});
  return queries;
}

/// One row for each neighbour: its query, its position, and the lower end and gap of its value.
Array table_of(const detail::Answers& answers) {
  std::vector<double> table;
  double query = 0;
  for (const auto& neighbours : answers.neighbours) {
    for (const auto& [position, value] : neighbours) {
      table.insert(table.end(), {query, static_cast<double>(position), value.lower, value.gap});
    }
    ++query;
  }
  return Array({static_cast<Int>(table.size()) / 4, Int{4}}, table.data());
}

/// `known` has a row for each query. If both lists are of one collection, `first` is the position
/// of the first query, counted from the gallery's first cone.
Array search_cones(const Cones& cones, const Cones& gallery, std::optional<Int> first,
                   const Array& known, const py::handle& asked, const py::handle& settings,
                   const py::object& progress) {
  Call call(settings, progress);
  const detail::Question question = question_from(asked);
  const auto least = to_matrix(known);
  std::vector<detail::Query> queries = queries_of(cones);
  if (least.rows() != static_cast<Int>(queries.size()))
    throw py::value_error("expected a row a query");
  for (Int i = 0; i < least.rows(); ++i) {
    if (first) queries[i].position = *first + i;
    for (Int j = 0; j < least.cols() && least(i, j) < detail::kInfinity; ++j) {
      queries[i].known.push_back(least(i, j));
    }
  }
  return table_of(released([&] {
    detail::require_batch(cones, gallery, call.options);
    return detail::search(queries, detail::gallery_of(gallery), question, call.request());
  }));
}

/// The table, the key of each of its rows, and the counts of the stages.
py::tuple search_store(const Store& store, const Cones& cones,
                       const std::optional<std::vector<Keys>>& among, const py::handle& asked,
                       const py::handle& settings, const py::object& progress) {
  Call call(settings, progress);
  const detail::Question question = question_from(asked);
  Keys keys;
  const detail::Answers answers = released([&] {
    std::vector<detail::Query> queries = queries_of(cones);
    detail::Selection chosen =
        among ? store.select(*among) : detail::Selection{store.contents().entries, {}};
    for (std::size_t i = 0; i < queries.size(); ++i) {
      if (chosen.positions.size() > 1) queries[i].among = std::move(chosen.positions.at(i));
      if (chosen.entries.empty()) continue;
      detail::require_same_dimension(cones[i].shape().dim(), chosen.entries[0]->dim());
    }
    auto found =
        detail::search(queries, detail::gallery_of(chosen.entries), question, call.request());
    for (const auto& neighbours : found.neighbours) {
      for (const auto& neighbour : neighbours)
        keys.push_back(chosen.entries[neighbour.position]->key);
    }
    return found;
  });
  const detail::StageCounts& counts = answers.counts;
  return py::make_tuple(
      table_of(answers), keys,
      py::make_tuple(counts.first_witnesses, counts.more_witnesses, counts.ascent, counts.solved));
}

/// Unless the bytes stay mapped, all are checked now.
std::unique_ptr<Store> store_from(const detail::Bytes& bytes, bool mapped) {
  const detail::Contents contents =
      detail::read_index(mapped ? bytes : detail::Bytes::copy_of(bytes.data(), bytes.size()));
  if (!mapped) detail::check_entries(contents.entries);
  return std::make_unique<Store>(contents);
}

void write_store(const Store& store, const py::function& write) {
  constexpr std::size_t kChunk = 1 << 22;
  std::string pending;
  const auto flush = [&] {
    const py::gil_scoped_acquire gil;
    write(py::bytes(pending));
    pending.clear();
  };
  released([&] {
    detail::write_index(store.contents(), [&](const std::byte* data, Int size) {
      pending.append(reinterpret_cast<const char*>(data), size);
      if (pending.size() >= kChunk) flush();
    });
  });
  flush();
}

std::shared_ptr<const detail::Entry> entry_at(const Store& store, const Key& key) {
  if (auto entry = store.find(key)) return entry;
  throw py::key_error("the key " + detail::text(key) + " is not in the index");
}

}  // namespace

void bind_index(py::module_& module) {
  module.def("search", &search_cones);
  py::class_<Additions>(module, "Additions")
      .def(py::init<>())
      .def("extend", [](Additions& self, const Cones& cones, const std::vector<std::string>& notes,
                        const py::handle& settings) {
        const Call call(settings);
        const auto made = released([&] { return detail::entries_of(cones, notes, call.options); });
        self.entries.insert(self.entries.end(), made.begin(), made.end());
      });
  py::class_<Store>(module, "Store")
      .def(py::init<>())
      .def_static("from_file",
                  [](const std::string& path, bool mapped) {
                    return released([&] { return store_from(detail::map_file(path), mapped); });
                  })
      .def_static("from_bytes",
                  [](std::string_view bytes) {
                    const std::shared_ptr<const std::byte> borrowed(
                        std::shared_ptr<void>(), reinterpret_cast<const std::byte*>(bytes.data()));
                    return released([&] {
                      return store_from({borrowed, static_cast<Int>(bytes.size())}, false);
                    });
                  })
      .def("check",
           [](const Store& self) {
             released([&] { detail::check_entries(self.contents().entries); });
           })
      .def("write", &write_store)
      .def("search", &search_store)
      .def(
          "add",
          [](Store& self, Additions& additions, std::optional<Keys> keys, const std::string& note) {
            return self.add(std::exchange(additions.entries, {}), std::move(keys), note);
          })
      .def("require_new", &Store::require_new)
      .def("remove", &Store::remove)
      .def("__len__", &Store::size)
      .def("__contains__",
           [](const Store& self, const Key& key) { return self.find(key) != nullptr; })
      .def("cone",
           [](const Store& self, const Key& key) {
             const auto entry = entry_at(self, key);
             return py::make_tuple(entry->cone(), py::bytes(entry->note()));
           })
      .def("note",
           [](const Store& self, const Key& key) { return py::bytes(entry_at(self, key)->note()); })
      .def("keys",
           [](const Store& self) {
             Keys keys;
             for (const auto& entry : self.contents().entries) keys.push_back(entry->key);
             return keys;
           })
      .def("byte_count",
           [](const Store& self) {
             Int size = 0;
             for (const auto& entry : self.contents().entries) size += entry->size();
             return size;
           })
      .def("settled", [](const Store& self) {
        const detail::Settled settled = self.settled();
        return py::make_tuple(settled.dim, settled.text_keys, py::bytes(settled.note));
      });
}

}  // namespace conedist::bindings

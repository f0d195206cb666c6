#include "base/mapped_file.hpp"

#include <system_error>

#ifdef _WIN32
#include <windows.h>
#else
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#endif

namespace conedist::detail {

#ifdef _WIN32

Bytes map_file(const std::string& path) {
  const auto require = [&](bool done) {
    if (done) return;
    throw std::system_error(static_cast<int>(GetLastError()), std::system_category(), path);
  };
  using Handle = std::unique_ptr<void, decltype(&CloseHandle)>;
  std::wstring name(path.size() + 1, 0);
  require(MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path.c_str(), -1, name.data(),
                              static_cast<int>(name.size())) != 0);
  HANDLE opened = CreateFileW(name.c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_DELETE,
                              nullptr, OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, nullptr);
  require(opened != INVALID_HANDLE_VALUE);
  const Handle file(opened, CloseHandle);
  LARGE_INTEGER size;
  require(GetFileSizeEx(opened, &size) != 0);
  if (size.QuadPart == 0) return {};
  const Handle mapping(CreateFileMappingW(opened, nullptr, PAGE_READONLY, 0, 0, nullptr),
                       CloseHandle);
  require(mapping != nullptr);
  const void* view = MapViewOfFile(mapping.get(), FILE_MAP_READ, 0, 0, 0);
  require(view != nullptr);
  return {{static_cast<const std::byte*>(view), [](const std::byte* at) { UnmapViewOfFile(at); }},
          static_cast<Int>(size.QuadPart)};
}

#else

Bytes map_file(const std::string& path) {
  const auto require = [&](bool done) {
    if (!done) throw std::system_error(errno, std::generic_category(), path);
  };
  // Without O_NONBLOCK, a named pipe would be waited on.
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  require(file >= 0);
  const std::unique_ptr<const int, void (*)(const int*)> closer(&file,
                                                                [](const int* at) { close(*at); });
  struct stat status{};
  require(fstat(file, &status) == 0);
  errno = S_ISDIR(status.st_mode) ? EISDIR : ENODEV;
  require(S_ISREG(status.st_mode));
  const Int size = status.st_size;
  if (size == 0) return {};
  void* view = mmap(nullptr, size, PROT_READ, MAP_SHARED, file, 0);
  require(view != MAP_FAILED);
  return {{static_cast<std::byte*>(view), [size](std::byte* at) { munmap(at, size); }}, size};
}

#endif

}  // namespace conedist::detail

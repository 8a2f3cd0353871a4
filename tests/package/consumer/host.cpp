// Loads the shared library that is named, as an interpreter loads an extension, and runs it.
#include <dlfcn.h>

#include <cstdio>

int main(int /*count*/, char** arguments) {
  void* const library = dlopen(arguments[1], RTLD_NOW);
  void* const entry = library == nullptr ? nullptr : dlsym(library, "print_answer");
  if (entry == nullptr) return std::puts(dlerror()), 1;
  reinterpret_cast<void (*)()>(entry)();
}

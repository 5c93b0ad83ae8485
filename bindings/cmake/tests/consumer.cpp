// Succeeds if the C++ header and the library can be found and agree.
#include <q.hpp>

int main() {
    q::Engine engine;
    return engine.eval("q", "2 + 3*4").as<int>() == 14 ? 0 : 1;
}

#include <unistd.h>

#include <iostream>

#include "test.hpp"

static int failures;

static std::map<std::string, Test>& tests() {
    static std::map<std::string, Test> all;
    return all;
}

bool add_test(const char* name, Test test) { return tests().emplace(name, test).second; }

void check(bool ok, const char* text, const char* file, int line) {
    if (ok) return;
    failures++;
    std::cerr << file << ":" << line << ": failed: " << text << '\n';
}

int main() {
    // A limit that does not work must not hang the run.
    alarm(300);
    for (const auto& [name, test] : tests()) {
        try {
            q::Engine e;
            test(e);
            check(e.stat(Q_STAT_HANDLES) == 0, "no handle is left", name.c_str(), 0);
        } catch (const std::exception& error) {
            check(false, error.what(), name.c_str(), 0);
        }
    }
    std::cout << tests().size() << " tests, " << failures << " failures\n";
    return failures != 0;
}

package dev.shredmesh.node.feature.leader;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What is wrong with one source just now. It is logged when it changes, not each time it recurs. One writer. */
final class Trouble {
    private static final Logger LOG = LoggerFactory.getLogger(Trouble.class);

    private final AtomicLong count = new AtomicLong();
    private volatile @Nullable String current;

    void report(String problem) {
        count.incrementAndGet();
        if (!problem.equals(current)) {
            LOG.warn(problem);
        }
        current = problem;
    }

    void clear() {
        current = null;
    }

    Optional<String> current() {
        return Optional.ofNullable(current);
    }

    long count() {
        return count.get();
    }
}
